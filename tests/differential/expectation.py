"""What the enumeration says of one kind of obligation."""
from dataclasses import dataclass, field
from typing import NamedTuple, Optional


class Place(NamedTuple):
    """Where a fault may be reported: on any of these lines (anywhere, if there are none), about this role."""
    lines: frozenset = frozenset()
    role: Optional[str] = None

    def covers(self, obligation):
        return (not self.lines or obligation["line"] in self.lines) and self.role in (None, obligation.get("role"))


ANYWHERE = Place()


@dataclass
class Expectation:
    faults: set = field(default_factory=set)  # each must be reported
    # No fault was found, but there are too many states to try them all. A failure then stands or falls by its runs.
    unfinished: bool = False

    @staticmethod
    def of(holds):
        """`holds` is None if it was not decided."""
        return Expectation({ANYWHERE} if holds is False else set(), holds is None)


def lines_of(edges):
    return frozenset(edge.line for edge in edges)


def state_lines(automaton, state):
    """The lines that stand for a state: its choice, and the messages that leave it."""
    edges = automaton.outgoing[state]
    return lines_of(edges) | {automaton.state_lines.get(state, 0), *(edge.place for edge in edges)}
