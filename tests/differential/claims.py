"""Properties, asserts and measures, with their text and their truth by the definitions, on enumerated runs."""
from itertools import product
from typing import NamedTuple, Optional

from expressions import Expr, evaluate, show
from graphs import can_avoid, closure, explore
from runs import accept, enter, iterate

MOST_NODES = 20000


class Events(NamedTuple):
    """`tag [from sender] [where A]`, or several joined by `or`."""
    items: tuple  # (tag, sender or None, condition or None)

    @property
    def text(self):
        return " or ".join(tag + (f" from {sender}" if sender else "") + (f" where {show(where)}" if where else "")
                           for tag, sender, where in self.items)

    def match(self, configuration, step, bound):
        message = step.edge.message
        if not message:
            return False
        values = accept(message, enter(step.edge, dict(configuration.values))[0], step.event.values)
        return any(tag == message.tag and sender in (None, message.sender)
                   and (not where or evaluate(where, {**values, **bound})) for tag, sender, where in self.items)


def follows(order, earlier, later):
    """Whether the later of two messages, each a (sender, receiver), can come next to the earlier in a chain."""
    return {"written": True, "shared role": bool(set(earlier) & set(later)), "sent by": later[0] in earlier}[order]


class Property(NamedTuple):
    name: str
    pattern: str
    first: Optional[Events] = None
    second: Optional[Events] = None
    quantified: bool = False  # by `forall k: int`, and k is only compared with payloads and small numbers

    @property
    def text(self):
        events = [each.text for each in (self.first, self.second) if each]
        return f"{self.name}: {'forall k: int . ' if self.quantified else ''}{self.pattern.format(*events)}"

    def bindings(self, steps):
        if not self.quantified:
            return [{}]
        seen = {value for moves in steps.values() for step, _ in moves if step.event
                for value in step.event.values if type(value) is int}
        return [{"k": k} for k in sorted({near for value in seen | {0, 3} for near in (value - 1, value, value + 1)})]

    def holds(self, start, steps, order):
        """`steps` maps each node to its [(Step, next node)], and a node has the `values` before the step."""
        return all(PATTERNS[self.pattern](start, self.marked(steps, bound), order) for bound in self.bindings(steps))

    def marked(self, steps, bound):
        """For each node, its [(roles or None, is an E, is an F, next node)]."""
        def is_one(events, node, step):
            return bool(events) and events.match(node, step, bound)
        return {node: [(step.event and step.event.label.roles, is_one(self.first, node, step),
                        is_one(self.second, node, step), target) for step, target in moves]
                for node, moves in steps.items()}

    def is_vacuous(self, steps):
        """None if the pattern cannot be."""
        if self.pattern in ("never {}", "possible {}", "ends"):
            return None
        moves = [move for bound in self.bindings(steps) for each in self.marked(steps, bound).values() for move in each]
        return not any(move[1] for move in moves) or ("after" in self.pattern and not any(move[2] for move in moves))


def never(_, graph, __):
    return not any(is_e for moves in graph.values() for _, is_e, _, _ in moves)


def possible(start, graph, order):
    return not never(start, graph, order)


def is_safe(start, graph, memory, after):
    """`after(memory, roles, is_e, is_f)` is the next memory, or None for a fault."""
    def moves(pair):
        node, known = pair
        for roles, is_e, is_f, target in graph[node] if known is not None else ():
            yield None, (target, after(known, roles, is_e, is_f) if roles else known)
    return all(known is not None for _, known in explore([(start, memory)], moves, MOST_NODES))


def needs(start, graph, order):
    """It remembers the messages that are an F, or that some F is before."""
    def after(chain, roles, is_e, is_f):
        chained = any(follows(order, earlier, roles) for earlier in chain)
        return None if is_e and not chained else chain | {roles} if chained or is_f else chain
    return is_safe(start, graph, frozenset(), after)


def never_after(start, graph, order):
    """It remembers whether there was an F, and for each E that E and the messages that it is before."""
    def after(known, roles, is_e, is_f):
        had_f, chains = known
        chained = {chain: any(follows(order, earlier, roles) for earlier in chain) for chain in chains}
        if (is_e and had_f) or (is_f and not all(chained.values())):
            return None
        longer = {chain | {roles} if chained[chain] else chain for chain in chains}
        return had_f or is_f, frozenset(longer | ({frozenset([roles])} if is_e else set()))
    return is_safe(start, graph, (False, frozenset()), after)


def after_an_e(graph):
    return [target for moves in graph.values() for _, is_e, _, target in moves if is_e]


def leads_to(_, graph, __):
    avoiding = can_avoid({node: [(is_f, target) for _, _, is_f, target in moves] for node, moves in graph.items()})
    return avoiding.isdisjoint(after_an_e(graph))


def leads_to_if_it_ends(_, graph, __):
    waiting = closure(after_an_e(graph), lambda node: [target for _, _, is_f, target in graph[node] if not is_f])
    return all(graph[node] for node in waiting)


def ends(_, graph, __):
    endless = set(graph)
    while stopping := {node for node in endless if all(move[3] not in endless for move in graph[node])}:
        endless -= stopping
    return not endless


PATTERNS = {"never {}": never, "possible {}": possible, "{} needs {}": needs, "never {} after {}": never_after,
            "{} leads to {}": leads_to, "{} leads to {} if it ends": leads_to_if_it_ends, "ends": ends}


class Assert(NamedTuple):
    """It stands just after the message on its line."""
    line: int
    condition: Expr

    def holds(self, start, steps, _):
        return all(evaluate(self.condition, accept(step.edge.message, enter(step.edge, dict(node.values))[0],
                                                   step.event.values))
                   for node, moves in steps.items() for step, _ in moves if step.event and step.edge.line == self.line)


class Measure(NamedTuple):
    """Of the loop that starts on its line, over its parameters."""
    line: int
    loop: str
    terms: tuple

    def holds(self, start, steps, _):
        faults = []

        def moves(pair):
            node, last = pair
            for step, target in steps[node]:
                values, measure = dict(node.values), last
                for iteration in step.edge.iterations:
                    values = iterate(iteration, values)
                    if iteration.loop.name == self.loop:
                        before, measure = measure, tuple(evaluate(term, values) for term in self.terms)
                        faults.append(min(measure) < 0 or (iteration.line != self.line and measure >= before))
                yield None, (target, measure)
        explore([(start, None)], moves, MOST_NODES)
        return not any(faults)


class Place(NamedTuple):
    """A configuration, and how far along a trace."""
    position: int
    state: int
    values: tuple


def along(runs, events, cycle=None):
    """The start and the steps of the runs with these messages. Later turns of the cycle may have any payloads."""
    def moves(place):
        position = place.position
        index = position if cycle is None or position < len(events) else cycle + position - len(events)
        for step, target in runs.steps[place[1:]]:
            if not step.event:
                yield step, Place(position, *target)
            elif index < len(events) and step.event.label == events[index].label \
                    and (position != index or step.event == events[index]):
                wraps = position > index and index + 1 == len(events)
                yield step, Place(len(events) if wraps else position + 1, *target)
    start = Place(0, *runs.initial)
    return start, explore([start], moves, MOST_NODES)


def shows_fault(claim, runs, events, cycle, order):
    """Whether a run with these messages, which repeat for ever from the index `cycle`, breaks the claim."""
    start, steps = along(runs, events, cycle)
    if not isinstance(claim, Property) or "leads to" not in claim.pattern:
        return not claim.holds(start, steps, order)
    # A run that only cannot go on along the trace is not complete.
    for place, bound in product(list(steps), claim.bindings(runs.steps)):
        graph = claim.marked(steps, bound)
        waiting = closure([target for _, is_e, _, target in graph[place] if is_e],
                          lambda node: [target for _, _, is_f, target in graph[node] if not is_f])
        unanswered = {node: [move for move in graph[node] if not move[2]] for node in waiting}
        if (any(not runs.steps[node[1:]] and node.position == len(events) for node in waiting) if cycle is None
                else not ends(start, unanswered, order)):
            return True
    return False
