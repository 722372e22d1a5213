"""The projected system: every role does whatever fits its view, and two interact when both are willing."""
from functools import cached_property

from graphs import can_avoid, explore, leading_to

MOST_STATES = 5000


class System:
    """A state is a tuple with the state of each role's view automaton."""

    def __init__(self, runs):
        self.runs = runs
        self.roles = runs.automaton.roles
        self.views = [runs.views[role] for role in self.roles]
        self.initial = (0,) * len(self.roles)

    def moves(self, state):
        for sender, view in enumerate(self.views):
            for event, sent in view.moves[state[sender]].items():
                if event.label.sender != self.roles[sender]:
                    continue
                receiver = self.roles.index(event.label.receiver)
                received = self.views[receiver].moves[state[receiver]].get(event)
                if received is not None:
                    after = list(state)
                    after[sender], after[receiver] = sent, received
                    yield event, tuple(after)

    def after(self, events):
        """None if the system has no such run."""
        state = tuple(view.after(events) for view in self.views)
        return None if None in state else state

    @cached_property
    def graph(self):
        return explore([self.initial], self.moves, MOST_STATES)

    @cached_property
    def final(self):
        """For each role, its final local states."""
        finals = [self.runs.automaton.final_states(role) for role in self.roles]
        return [{local for local, possible in enumerate(view.possible) if any(each.state in final for each in possible)}
                for view, final in zip(self.views, finals)]

    def all_final(self, state):
        return all(local in final for local, final in zip(state, self.final))

    def follows_written_order(self):
        """Whether every run of the system is a run of the protocol as written."""
        allowed = self.runs.language.moves
        seen = {(self.initial, 0)}
        stack = list(seen)
        while stack:
            state, position = stack.pop()
            for event, after in self.moves(state):
                if event not in allowed[position]:
                    return False
                pair = (after, allowed[position][event])
                if pair not in seen:
                    seen.add(pair)
                    stack.append(pair)
        return True

    @cached_property
    def deadlocks(self):
        return {state for state, moves in self.graph.items() if not moves and not self.all_final(state)}

    @cached_property
    def locks(self):
        """The states from which the system can stop, or go on for ever, without a role that is not final; and those
        from which it can never again deliver a message that a role is owed."""
        locks = set()
        for index, role in enumerate(self.roles):
            marked = {state: [(role in event.label.roles, after) for event, after in moves]
                      for state, moves in self.graph.items()}
            locks |= {state for state in can_avoid(marked) if state[index] not in self.final[index]}
            shut_out = self._shut_out(role)
            owed = {local for local in {state[index] for state in shut_out} if self._is_owed(index, local)}
            locks |= {state for state in shut_out if state[index] in owed}
        return locks

    def _shut_out(self, role):
        """The states from which the system can go on for ever, but never again with the role."""
        may_act = leading_to({state: [after for _, after in moves] for state, moves in self.graph.items()},
                             [state for state, moves in self.graph.items()
                              if any(role in event.label.roles for event, _ in moves)])
        return can_avoid({state: [(False, after) for _, after in moves] or [(True, state)]
                          for state, moves in self.graph.items() if state not in may_act})

    def _is_owed(self, index, local):
        """Whether every run that fits the role's view can go on to a message of its."""
        role, steps = self.roles[index], self.runs.steps
        turns = [here for here in steps if any(step.edge.involves(role) for step, _ in steps[here])]
        return self.views[index].possible[local] <= leading_to(
            {here: [target for _, target in steps[here]] for here in steps}, turns)
