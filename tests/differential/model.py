"""The asserted automaton that a generated protocol stands for."""
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Optional

from expressions import Expr, free_in, join, show
from graphs import can_avoid, closure


class Malformed(Exception):
    """The protocol is an input error. Generators and the shrinker try another."""


class Label(NamedTuple):
    """What like interactions share."""
    sender: str
    receiver: str
    tag: str
    sorts: tuple

    @property
    def roles(self):
        return (self.sender, self.receiver)


class Field(NamedTuple):
    """A payload variable. `bound`, part of the assertion, allows only values of the expressions in `candidates`."""
    name: str
    sort: str
    candidates: tuple
    bound: Optional[Expr] = None
    given: bool = False  # it is written as `name = candidate`, which says all that `bound` does


@dataclass(frozen=True)
class Message:
    sender: str
    receiver: str
    tag: str
    fields: tuple = ()
    conditions: tuple = ()

    @cached_property
    def label(self):
        return Label(self.sender, self.receiver, self.tag, tuple(field.sort for field in self.fields))

    @cached_property
    def names(self):
        return tuple(field.name for field in self.fields)

    @cached_property
    def assertion(self):
        """Its conjuncts."""
        return tuple(field.bound for field in self.fields if field.bound) + self.conditions

    @cached_property
    def mentions(self):
        """The variables of the assertion, the payload aside."""
        return free_in(self.assertion) - set(self.names)

    @property
    def has_refinement(self):
        """Whether the last field carries the assertion."""
        return bool(self.fields and not self.fields[-1].given and self.assertion_text())

    def payload_text(self):
        fields = [f"{each.name} = {show(each.candidates[0])}" if each.given else f"{each.name}: {each.sort}"
                  for each in self.fields]
        return "(" + ", ".join(fields) + (f"{{{self.assertion_text()}}}" if self.has_refinement else "") + ")"

    def assertion_text(self):
        parts = tuple(field.bound for field in self.fields if field.bound and not field.given) + self.conditions
        return show(join("&&", parts)) if parts else ""

    def simpler(self):
        for index in range(len(self.conditions)):
            yield replace(self, conditions=without(self.conditions, index))
        for index in range(len(self.fields)):
            yield replace(self, fields=without(self.fields, index))


class Parameter(NamedTuple):
    name: str
    sort: str
    trackers: tuple = ()


class Loop(NamedTuple):
    name: str
    parameters: tuple = ()
    invariant: Optional[Expr] = None

    @property
    def names(self):
        return tuple(parameter.name for parameter in self.parameters)

    def declarations(self):
        """The text of each parameter. The last carries the invariant."""
        texts = [f"{name}{'<' + ', '.join(trackers) + '>' if trackers else ''}: {sort}"
                 for name, sort, trackers in self.parameters]
        if self.invariant:
            texts[-1] += f"{{{show(self.invariant)}}}"
        return texts

    def simpler(self):
        if self.invariant:
            yield self._replace(invariant=None)
        for index, parameter in enumerate(self.parameters):
            for dropped in range(len(parameter.trackers)):
                fewer = parameter._replace(trackers=without(parameter.trackers, dropped))
                yield self._replace(parameters=spliced(self.parameters, index, fewer))


class Iteration(NamedTuple):
    loop: Loop
    arguments: tuple
    line: int = 0


@dataclass(frozen=True, eq=False)
class Edge:
    """A message, an iteration, or (where a branch opens with a loop) iterations and then a message."""
    source: int
    target: int
    message: Optional[Message] = None
    iterations: tuple = ()
    line: int = 0
    origin: object = None  # shared by the copies of one written message
    place: int = 0  # where arms are interleaved, the line of the choice or message that its own arm is at

    @property
    def starts_round(self):
        return not self.message and not self.iterations[0].loop.name.startswith("let ")

    def involves(self, role):
        return self.message is not None and role in self.message.label.roles


class Automaton:
    """State 0 is the initial one."""

    def __init__(self, edges, state_lines=None, reorderable=False, receiver_validates=False, arms=None):
        """`arms` has, for each line inside a `par`, which arm of each `par` around it that is."""
        self.edges = tuple(edges)
        self.state_lines = state_lines or {}
        self.reorderable = reorderable
        self.arms = arms or {}
        self.has_par = bool(arms)
        self.receiver_validates = receiver_validates
        self.outgoing = defaultdict(list)
        for edge in self.edges:
            self.outgoing[edge.source].append(edge)
        self.states = sorted({0, *(edge.target for edge in self.edges)})
        self.roles = sorted({role for edge in self.edges if edge.message for role in edge.message.label.roles})
        self.heads = {edge.target: edge.iterations[0].loop for edge in self.edges if edge.starts_round}
        if any(edge.source in closure([edge.target], self._silent_targets) for edge in self.edges if not edge.message):
            raise Malformed("a loop has no message")
        self.live = self._live_variables()
        if self.live[0]:
            raise Malformed("a variable is not bound on every path")
        parameters = [each for edge in self.edges for loop, _, _ in edge.iterations for each in loop.parameters]
        if any(role not in self.roles for each in parameters for role in each.trackers):
            raise Malformed("a tracker takes no part")

    def are_side_by_side(self, line, other):
        return any(self.arms.get(other, {}).get(par, arm) != arm for par, arm in self.arms.get(line, {}).items())

    def final_states(self, role):
        """The states with a maximal path, finite or infinite, that leaves the role out."""
        return can_avoid({state: [(edge.involves(role), edge.target) for edge in self.outgoing[state]]
                          for state in self.states})

    def _silent_targets(self, state):
        return [edge.target for edge in self.outgoing[state] if not edge.message]

    def _live_variables(self):
        """For each state, the variables that are read later. Forgetting the rest keeps the state space small."""
        live = defaultdict(frozenset)
        changed = True
        while changed:
            changed = False
            for edge in reversed(self.edges):
                needed = needed_before(edge, live[edge.target])
                if edge.starts_round:
                    live[edge.target] |= set(edge.iterations[0].loop.names)  # so that trackers can be asked
                if not needed <= live[edge.source]:
                    live[edge.source] |= needed
                    changed = True
        return live


def needed_before(edge, needed):
    if edge.message:
        needed = (needed - set(edge.message.names)) | edge.message.mentions
    for loop, arguments, _ in reversed(edge.iterations):
        needed |= free_in([loop.invariant] if loop.invariant else [])
        needed = (needed - set(loop.names)) | free_in(arguments)
    return needed


def without(items, index):
    return spliced(items, index)


def spliced(items, index, *replacements):
    return items[:index] + replacements + items[index + 1:]
