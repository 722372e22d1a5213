"""The roles' view automata over FIFO queues: a simulation, and the conditions of `async-safe`."""
from functools import lru_cache, partial

from expectation import Expectation, Place
from graphs import closure
from model import spliced

QUEUE_LENGTH = 2
MOST_UNEXPLAINED = 4
MOST_STATES = 1500


class Simulation:
    """A state is (local states, messages in transit, explanations).

    An explanation is a configuration of the protocol and, for each role, what it has done beyond that configuration.
    The system has gone wrong when no run of the protocol accounts for what every role has done.
    """

    def __init__(self, system):
        self.system = system
        self.steps = system.runs.steps
        self.index = {role: index for index, role in enumerate(system.roles)}
        self.explain = lru_cache(maxsize=None)(self._explain)

    def fault(self):
        """What goes wrong, or None."""
        nothing = ((),) * len(self.system.roles)
        queue = [(self.system.initial, (), frozenset({(self.system.runs.initial, nothing)}))]
        seen = set(queue)
        for local, transit, explanations in queue:
            actions = list(self._actions(local, transit))
            if not actions and (transit or not self.system.all_final(local)):
                return "the roles stop with work left"
            for role, event, moved, carried in actions:
                extended = ((here, spliced(done, role, (*done[role], event))) for here, done in explanations)
                explained = frozenset(each for pair in extended for each in self.explain(*pair))
                if not explained:
                    return f"no run lets {self.system.roles[role]} take part in {event}"
                state = (spliced(local, role, moved), carried, explained)
                if state not in seen and len(seen) < MOST_STATES and within_bounds(carried, explained):
                    seen.add(state)
                    queue.append(state)
        return None

    def _actions(self, local, transit):
        """(role, event, its next local state, the messages then in transit)"""
        for role, view in enumerate(self.system.views):
            for event, moved in view.moves[local[role]].items():
                if self.index[event.label.sender] == role:
                    yield role, event, moved, tuple(sorted((*transit, event), key=channel))
                elif event == next((each for each in transit if channel(each) == channel(event)), None):
                    yield role, event, moved, spliced(transit, transit.index(event))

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


def channel(event):
    return event.label.roles


def within_bounds(transit, explanations):
    channels = [channel(event) for event in transit]
    return (all(channels.count(each) <= QUEUE_LENGTH for each in channels)
            and all(len(events) <= MOST_UNEXPLAINED for _, done in explanations for events in done))


def async_safe(runs):
    unsafe = {role for role, view in runs.views.items() for state in range(len(view.moves))
              if not is_safe(runs, role, view, state)}
    return Expectation({Place(role=role) for role in unsafe.union(*map(partial(crossing_senders, runs), runs.steps))})


def crossing_senders(runs, configuration):
    """The senders here, if there are several and each could send as though another had gone first."""
    offered = {step.event for step, _ in runs.steps[configuration] if step.event}
    senders = {event.label.sender for event in offered}

    def can_defer(role):
        return any(step.event and step.event.label.sender == role and step.event not in offered
                   for each in runs.views[role].closed([configuration]) for step, _ in runs.steps[each])

    return senders if len(senders) > 1 and all(map(can_defer, senders)) else set()


def is_safe(runs, role, view, state):
    sends = [event for event in view.moves[state] if event.label.sender == role]
    if sends:
        return len(sends) == len(view.moves[state]) and all(
            is_next(runs, view, configuration, sends) for configuration in view.possible[state])
    return not any(
        step.event.label.sender != other.label.sender and arrives_early(runs, target, other)
        for configuration in view.possible[state] for step, target in runs.steps[configuration]
        if step.event in view.moves[state] for other in view.moves[state])


def is_next(runs, view, configuration, events):
    return {step.event for each in view.closed([configuration]) for step, _ in runs.steps[each]}.issuperset(events)


def arrives_early(runs, configuration, event):
    """Whether an event can be first in its queue while its receiver, and all who wait for it, stand still."""
    def onward(node):
        here, waiting = node
        for step, target in runs.steps[here]:
            if step.event and step.event.label.sender in waiting:
                yield target, waiting | {step.event.label.receiver}
            elif not step.event or channel(step.event) != channel(event):
                yield target, waiting

    return any(step.event == event and event.label.sender not in waiting
               for here, waiting in closure([(configuration, frozenset({event.label.receiver}))], onward)
               for step, _ in runs.steps[here])
