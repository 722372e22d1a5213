"""Every concrete run of an automaton, as a finite graph, and every role's view of those runs."""
from functools import cached_property
from itertools import product
from typing import NamedTuple, Optional

from data_values import Data
from expressions import evaluate
from graphs import TooLarge, closure, explore
from model import Edge, Label

MOST_CONFIGURATIONS = 600
MOST_VIEWS = 600
LARGEST_VALUE = 2**53
LONGEST_VALUE = 12


class Event(NamedTuple):
    """A message with its values."""
    label: Label
    values: tuple


class Configuration(NamedTuple):
    state: int
    values: tuple  # (name, value) for each variable that is still to be read


class Step(NamedTuple):
    edge: Edge
    event: Optional[Event]  # None for an iteration


def bounded(value):
    """A loop that squares or doubles a parameter would fill the memory long before it had too many configurations."""
    if isinstance(value, int) and abs(value) > LARGEST_VALUE:
        raise TooLarge()
    return short(value)


def short(value):
    if isinstance(value, (str, Data)) and len(value if isinstance(value, str) else value.items) > LONGEST_VALUE:
        raise TooLarge()
    return value


def iterate(iteration, values):
    loop, arguments, _ = iteration
    return {**values, **{name: bounded(evaluate(argument, values)) for name, argument in zip(loop.names, arguments)}}


def enter(edge, values):
    """The values after an edge's iterations, and the first iteration whose invariant is false, if there is one."""
    broken = None
    for iteration in edge.iterations:
        values = iterate(iteration, values)
        if not broken and iteration.loop.invariant and not evaluate(iteration.loop.invariant, values):
            broken = iteration
    return values, broken


def accept(message, values, payload):
    """The values after a message, or None if its assertion refuses the payload."""
    values = {**values, **dict(zip(message.names, payload))}
    return values if all(evaluate(part, values) for part in message.assertion) else None


def payloads(message, values):
    """A superset of the payloads that the assertion allows."""
    return product(*(dict.fromkeys(short(evaluate(each, values)) for each in field.candidates)
                     for field in message.fields))


class Runs:
    """`steps` maps each configuration that a run reaches to its [(Step, next configuration)]."""

    def __init__(self, automaton):
        self.automaton = automaton
        self.initial = Configuration(0, ())
        self.steps = explore([self.initial], self._steps, MOST_CONFIGURATIONS)

    @cached_property
    def views(self):
        """For each role, the deterministic automaton of its views."""
        return {role: Observer(self, lambda event, role=role: role in event.label.roles)
                for role in self.automaton.roles}

    @cached_property
    def language(self):
        """The deterministic automaton of the runs' messages."""
        return Observer(self, lambda event: True)

    def configuration(self, state, values):
        return Configuration(state, tuple((name, values[name]) for name in sorted(self.automaton.live[state])))

    def _steps(self, configuration):
        for edge in self.automaton.outgoing[configuration.state]:
            values, broken = enter(edge, dict(configuration.values))
            if broken:
                continue
            if not edge.message:
                yield Step(edge, None), self.configuration(edge.target, values)
                continue
            for payload in payloads(edge.message, values):
                after = accept(edge.message, values, payload)
                if after is not None:
                    yield Step(edge, Event(edge.message.label, payload)), self.configuration(edge.target, after)


class Observer:
    """The runs as seen by one who sees only some events. State 0 is the initial one.

    `moves[state]` maps an event to the next state. `possible[state]` holds the configurations that the runs with
    this view end in.
    """

    def __init__(self, runs, sees):
        self._runs = runs
        self._unseen = {configuration: [target for step, target in steps if not (step.event and sees(step.event))]
                        for configuration, steps in runs.steps.items()}
        self._sees = sees
        graph = explore([self.closed([runs.initial])], self._moves, MOST_VIEWS)
        self.possible = list(graph)
        number = {possible: index for index, possible in enumerate(graph)}
        self.moves = [{event: number[target] for event, target in moves} for moves in graph.values()]

    def closed(self, configurations):
        """With all that follows them unseen."""
        return frozenset(closure(configurations, self._unseen.__getitem__))

    def after(self, events):
        """The state after those of the events that are seen, or None if no run looks so."""
        state = 0
        for event in filter(self._sees, events):
            state = self.moves[state].get(event)
            if state is None:
                break
        return state

    def _moves(self, possible):
        targets = {}
        for configuration in possible:
            for step, target in self._runs.steps[configuration]:
                if step.event and self._sees(step.event):
                    targets.setdefault(step.event, set()).add(target)
        return [(event, self.closed(targets[event])) for event in sorted(targets)]
