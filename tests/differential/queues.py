"""The roles' view automata over a network, run in every order: the definition of `async-safe`."""
from functools import lru_cache

from graphs import closure
from model import spliced

QUEUE_LENGTH = 3
MOST_UNEXPLAINED = 5
MOST_STATES = 1500

# The queue that a message waits in.
NETWORKS = {
    "fifo": lambda event: event.label.roles,
    "unordered": lambda event: event,
    "mailbox": lambda event: event.label.receiver,
    "outbox": lambda event: event.label.sender,
    "bus": lambda event: (),
}


class Simulation:
    """A state is (local states, messages in transit, explanations).

    An explanation is a configuration of the protocol and, for each role, what it has done beyond that configuration.
    The system has gone wrong when no run of the protocol accounts for what every role has done.
    """

    def __init__(self, system, network):
        self.system = system
        self.steps = system.runs.steps
        self.queue = NETWORKS[network]
        self.index = {role: index for index, role in enumerate(system.roles)}
        self.explain = lru_cache(maxsize=None)(self._explain)
        self.initial = (system.initial, (), frozenset({(system.runs.initial, ((),) * len(system.roles))}))

    def is_safe(self, most_states=MOST_STATES):
        """None if no fault was found, but the queues outgrew the search."""
        pending, seen, complete = [self.initial], {self.initial}, True
        for state in pending:
            if self.is_wrong(state):
                return False
            for _, after in self.moves(state):
                if not after[2]:
                    return False
                if after not in seen:
                    if len(seen) < most_states and self.is_within_bounds(after):
                        seen.add(after)
                        pending.append(after)
                    else:
                        complete = False
        return complete or None

    def goes_wrong(self, actions):
        """Whether the roles can take these (event, is it a send?) in turn, and that is a fault."""
        state = self.initial
        for action in actions:
            state = dict(self.moves(state)).get(action)
            if state is None:
                return False
        return self.is_wrong(state)

    def is_wrong(self, state):
        local, transit, explanations = state
        if not explanations:
            return True
        return not any(self._actions(local, transit)) and (bool(transit) or not any(map(self._is_whole, explanations)))

    def moves(self, state):
        local, transit, explanations = state
        for role, event, moved, carried in self._actions(local, transit):
            explained = self.explained(explanations, role, event)
            yield (event, role == self.index[event.label.sender]), (spliced(local, role, moved), carried, explained)

    def explained(self, explanations, role, event):
        extended = ((here, spliced(done, role, (*done[role], event))) for here, done in explanations)
        return frozenset(each for pair in extended for each in self.explain(*pair))

    def _actions(self, local, transit):
        """(role, event, its next local state, the messages then in transit)"""
        for role, view in enumerate(self.system.views):
            for event, moved in view.moves[local[role]].items():
                if self.index[event.label.sender] == role:
                    yield role, event, moved, tuple(sorted((*transit, event), key=self.queue))
                elif event == next((each for each in transit if self.queue(each) == self.queue(event)), None):
                    yield role, event, moved, spliced(transit, transit.index(event))

    def _is_whole(self, explanation):
        """Whether the views are exactly those of a run that cannot go on."""
        def exactly(node):
            for step, target in self.steps[node[0]]:
                roles = [self.index[name] for name in step.event.label.roles] if step.event else []
                if all(node[1][role][:1] == (step.event,) for role in roles):
                    yield target, self._after(step.event, node[1])

        return any(not any(done) and not self.steps[here] for here, done in closure([explanation], exactly))

    def is_within_bounds(self, state):
        _, transit, explanations = state
        pairs = [event.label.roles for event in transit]
        return (all(pairs.count(each) <= QUEUE_LENGTH for each in pairs)
                and all(len(events) <= MOST_UNEXPLAINED for _, done in explanations for events in done))

    def _explain(self, configuration, done):
        """Nothing if no run fits; else the same explanation, moved on as far as both roles of each message have."""
        if not any(not any(rest) for _, rest in closure([(configuration, done)], self._fitting)):
            return ()
        fitting = [step.event for step, _ in self.steps[configuration] if self._after(step.event, done) is not None]
        if not any(done) or not all(done[self.index[role]] for event in fitting if event for role in event.label.roles):
            return ((configuration, done),)
        return tuple(each for pair in self._fitting((configuration, done)) for each in self.explain(*pair))

    def _fitting(self, explanation):
        configuration, done = explanation
        if any(done):
            for step, target in self.steps[configuration]:
                if (rest := self._after(step.event, done)) is not None:
                    yield target, rest

    def _after(self, event, done):
        """What is left to explain after an event, or None if one of its roles did something else."""
        for role in (self.index[name] for name in event.label.roles) if event else ():
            if done[role] and done[role][0] != event:
                return None
            done = spliced(done, role, done[role][1:])
        return done
