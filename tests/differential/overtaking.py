"""The runs of a Scribble protocol under rule [Pass].

A position is a configuration of the written order, with the events that have run ahead of it. An event may join them
if, on every path from the configuration, it is the first message of its roles and its assertion accepts it.
"""
from collections import defaultdict
from functools import lru_cache

from expressions import evaluate, free, free_in
from graphs import TooLarge, closure, explore
from runs import accept, bounded

MOST_AHEAD = 5
MOST_POSITIONS = 400
MOST_LOOKAHEAD = 300
ARRIVED = "every event has met its message"


class Reordering:
    """A subclass has `initial` positions, gives those `after` an event, and says which `is_within_bounds`."""

    def allows(self, events):
        positions = self.initial
        for event in events:
            positions = self.after(positions, event)
        return bool(positions)

    def strays(self, system):
        """(the system's states just after each event that is refused, whether all of its runs were tried)."""
        queue, refused, complete = [(system.initial, self.initial)], set(), True
        seen = set(queue)
        for state, positions in queue:
            for event, after in system.moves(state):
                try:
                    pair = (after, self.after(positions, event))
                except TooLarge:
                    complete = False
                    continue
                if not pair[1]:
                    refused.add(after)
                elif pair in seen:
                    continue
                elif len(seen) < MOST_POSITIONS and self.is_within_bounds(pair[1]):
                    seen.add(pair)
                    queue.append(pair)
                else:
                    complete = False
        return refused, complete


class Overtaking(Reordering):
    def __init__(self, runs):
        self.runs = runs
        self.automaton = runs.automaton
        self.initial = frozenset({(runs.initial, ())})
        self.permits = lru_cache(maxsize=None)(self._permits)

    def after(self, positions, event):
        """Empty if the protocol refuses the event. Raises TooLarge if a loop on the way has too many values."""
        return frozenset(settled for configuration, ahead in positions
                         if not self._has_broken_invariant(configuration)
                         and self.permits(configuration, (*ahead, event))
                         for settled in self._catch_up(configuration, in_normal_order(ahead, event)))

    def is_within_bounds(self, positions):
        return all(len(ahead) <= MOST_AHEAD for _, ahead in positions)

    def _has_broken_invariant(self, configuration):
        edges = self.automaton.outgoing[configuration.state]
        return bool(edges) and not edges[0].message and not self.runs.steps[configuration]

    def _catch_up(self, configuration, ahead):
        """Moves the configuration past the events whose turn has come."""
        edges = self.automaton.outgoing[configuration.state]
        index = turn(edges, ahead)
        if index is None and (not edges or edges[0].message or not self.runs.steps[configuration]):
            yield configuration, ahead
            return
        event, rest = (None, ahead) if index is None else (ahead[index], ahead[:index] + ahead[index + 1:])
        for step, target in self.runs.steps[configuration]:
            if step.event == event and self.permits(target, rest):
                yield from self._catch_up(target, rest)

    def _permits(self, configuration, ahead):
        if not ahead:
            return True
        relevant = self._relevant({event.label for event in ahead})
        start = lookahead_node(configuration.state, dict(configuration.values), ahead, relevant)
        graph = explore([start], lambda node: self._look_ahead(node, relevant), MOST_LOOKAHEAD)
        return start in always_arriving(graph)

    def _relevant(self, labels):
        """The variables that can decide whether messages with these labels are accepted."""
        edges = self.automaton.edges
        assignments = [pair for edge in edges for loop, arguments, _ in edge.iterations
                       for pair in zip(loop.names, arguments)]
        return closure([name for edge in edges if edge.message and edge.message.label in labels
                        for name in edge.message.mentions],
                       lambda name: free_in(argument for assigned, argument in assignments if assigned == name))

    def _look_ahead(self, node, relevant):
        """(is one successor enough?, successor). A variable that a passed message binds has no value."""
        if node == ARRIVED:
            return
        state, known, ahead = node
        edges = self.automaton.outgoing[state]
        index = turn(edges, ahead)
        if index is None and any(edge.involves(role) for edge in edges for each in ahead for role in each.label.roles):
            return
        for edge in edges:
            values = substituted(edge, dict(known))
            if index is None:
                bound = edge.message.names if edge.message else ()
                values = {name: value for name, value in values.items() if name not in bound}
                yield False, lookahead_node(edge.target, values, ahead, relevant)
            elif (values := meeting(edge.message, values, ahead, index)) is not None:
                yield True, lookahead_node(edge.target, values, ahead[:index] + ahead[index + 1:], relevant)


def turn(edges, ahead):
    """The index of the first event of the role that sends here."""
    chooser = edges[0].message.sender if edges and edges[0].message else None
    return next((index for index, event in enumerate(ahead) if chooser in event.label.roles), None)


def meeting(message, values, ahead, index):
    """The values after the message, or None if ahead[index] cannot be this message."""
    event = ahead[index]
    if message.label != event.label or not message.mentions <= values.keys():
        return None
    if any(message.receiver in earlier.label.roles for earlier in ahead[:index]):
        return None
    return accept(message, values, event.values)


def substituted(edge, values):
    for loop, arguments, _ in edge.iterations:
        assigned = {name: bounded(evaluate(argument, values)) for name, argument in zip(loop.names, arguments)
                    if free(argument) <= values.keys()}
        values = {name: value for name, value in values.items() if name not in loop.names} | assigned
    return values


def lookahead_node(state, values, ahead, relevant):
    return (state, tuple(sorted(pair for pair in values.items() if pair[0] in relevant)), ahead) if ahead else ARRIVED


def always_arriving(graph):
    """The nodes from which no passed branch leads astray, and from which arrival stays reachable."""
    good = set(graph)
    while True:
        predecessors = defaultdict(list)
        for node in good:
            if all(picked or successor in good for picked, successor in graph[node]):
                for _, successor in graph[node]:
                    predecessors[successor].append(node)
        arriving = closure([ARRIVED], predecessors.__getitem__) & good
        if arriving == good:
            return good
        good = arriving


def in_normal_order(ahead, event):
    """Adds an event so that orders which differ only in independent events mostly coincide."""
    index = len(ahead)
    while index and event < ahead[index - 1] and not set(event.label.roles) & set(ahead[index - 1].label.roles):
        index -= 1
    return (*ahead[:index], event, *ahead[index:])
