"""Random automata of any shape: cycles, crossing branches, diamonds, and choices between several senders."""
from dataclasses import replace
from itertools import count

from dot import Dot
from graphs import closure
from model import Edge, Iteration, Message
from queues import Simulation
from random_data import SORT_OF, RandomData
from runs import Runs
from system import System


def plain_automaton(rng, roles, most_edges=12):
    """Grows edge by edge while it stays realisable; then, as a rule, a few edges are added unseen.

    Random edges alone would nearly always give an automaton that fails at its first state.
    """
    tags = "abcd"[:rng.randint(1, 4)]
    edges = (Edge(0, 1, Message(*rng.sample(roles, 2), "a")),)
    size = rng.randint(2, most_edges)
    over_queues = rng.random() < 0.3
    for _ in range(3 * size):
        grown = grow(rng, edges, roles, tags)
        if is_sound(grown, over_queues):
            edges = grown
        if len(edges) >= size:
            break
    for _ in range(rng.choice((0, 1, 1, 2, 3))):
        edges = grow(rng, edges, roles, tags)
    return Dot(edges)


def grow(rng, edges, roles, tags):
    fresh = max(edge.target for edge in edges) + 1
    before = rng.choice(edges)
    source = rng.choice((before.source, before.target, before.target, fresh - 1))
    message = random_message(rng, edges, source, roles, tags)
    if rng.random() < 0.15:  # the same two messages in either order
        return edges + (Edge(before.target, fresh, message), Edge(before.source, fresh + 1, message),
                        Edge(fresh + 1, fresh, before.message))
    return edges + (Edge(source, fresh if rng.random() < 0.6 else rng.randrange(fresh), message),)


def random_message(rng, edges, source, roles, tags):
    nearby = [role for edge in edges if source in (edge.source, edge.target) for role in edge.message.label.roles]
    first = rng.choice(nearby if rng.random() < 0.85 else roles)
    pair = (first, rng.choice([role for role in roles if role != first]))
    return Message(*(pair if rng.random() < 0.8 else pair[::-1]), rng.choice(tags))


def is_sound(edges, over_queues):
    if len({(edge.source, edge.message) for edge in edges}) < len(edges):
        return False
    runs = Runs(Dot(edges).automaton)
    system = System(runs)
    return system.follows_written_order() and not (over_queues and Simulation(system, "fifo").is_safe(100) is False)


class RandomAssertions(RandomData):
    """Gives a plain automaton payloads, assertions and perhaps a loop with parameters."""

    def decorate(self, plain):
        sorts = {tag: self.sorts() for tag in sorted({edge.message.tag for edge in plain.edges})}
        binds = {edge: self.names(sorts[edge.message.tag]) for edge in plain.edges}
        if self.chance(0.6):
            binds = self.with_loop(binds, plain.automaton.roles)
        scopes = bound_everywhere(binds)
        return Dot(tuple(self.asserted(edge, names, scopes[edge.source]) for edge, names in binds.items()))

    def with_loop(self, binds, roles):
        """Sends every edge into one state through an iteration, if all cycles through the state enter by it."""
        head = self.rng.choice(list(binds)).source
        outside = closure([0], lambda state: (e.target for e in binds if e.source == state and state != head))
        inside = closure([head], lambda state: (edge.target for edge in binds if edge.source == state))
        if head == 0 or outside & inside != {head}:
            return binds
        loop = self.loop("L", lambda: tuple(self.rng.sample(roles, self.rng.choice((0, 0, 1, 2)))), frozenset())
        fresh = count(max(edge.target for edge in binds) + 1)
        looped = {}
        for edge, names in binds.items():
            if edge.target == head:
                edge = replace(edge, target=next(fresh))
                looped[Edge(edge.target, head, iterations=(Iteration(loop, ()),))] = loop.names
            looped[edge] = names
        return looped

    def asserted(self, edge, names, scope):
        if edge.iterations:
            loop = edge.iterations[0].loop
            arguments = self.next_arguments if scope.issuperset(loop.names) else self.initial_arguments
            return replace(edge, iterations=(Iteration(loop, arguments(loop, scope)),))
        if self.chance(0.5):
            scope = frozenset()
        return replace(edge, message=replace(edge.message, fields=self.fields(names, scope),
                                             conditions=self.conditions(names, scope)))


def bound_everywhere(binds):
    """For each state, the variables that are bound on every path to it."""
    scopes = {edge.target: frozenset(SORT_OF) for edge in binds} | {0: frozenset()}
    for _ in binds:
        for edge, names in binds.items():
            scopes[edge.target] &= scopes[edge.source] | set(names)
    return scopes
