"""Well-sequencedness and well-branchedness, word for word, by listing every span of a small plain automaton.

A graph is {node: [(Label, next node)]}.
"""
from collections.abc import Iterator
from itertools import combinations, product
from typing import Any

from graphs import TooLarge, closure, explore
from model import Label
from overtaking import Overtaking
from runs import Event, Runs

MOST_PATHS = 150
MOST_NODES = 60

Graph = dict[Any, list[tuple[Label, Any]]]
Path = tuple[tuple[Label, Any], ...]
Word = tuple[Label, ...]


def written_graph(runs: Runs) -> Graph:
    outgoing = runs.automaton.outgoing
    graph: Graph = explore([0], lambda state: dict.fromkeys((e.message.label, e.target) for e in outgoing[state]))
    return graph


def interleaved_graph(runs: Runs) -> Graph:
    overtaking = Overtaking(runs)
    labels = sorted({edge.message.label for edge in runs.automaton.edges})

    def moves(position: Any) -> list[tuple[Label, Any]]:
        return [(label, (configuration, least_order(ahead)))
                for label in labels for configuration, ahead in overtaking.after({position}, Event(label, ()))]

    graph: Graph = explore(overtaking.initial, moves, MOST_NODES)
    return graph


def least_order(events: tuple[Event, ...]) -> tuple[Event, ...]:
    """The same for all orders that differ only in independent neighbours."""
    if not events:
        return ()
    free = [i for i, event in enumerate(events) if all(independent(event.label, each.label) for each in events[:i])]
    index = min(free, key=lambda i: events[i])
    return (events[index], *least_order(events[:index] + events[index + 1:]))


def independent(one: Label, other: Label) -> bool:
    return not set(one.roles) & set(other.roles)


def is_deterministic(graph: Graph) -> bool:
    return all(len(dict(moves)) == len(moves) for moves in graph.values())


def well_sequenced(graph: Graph) -> bool:
    def commute(node: Any, first: Label, second: Label, end: Any) -> bool:
        return any((first, end) in graph[middle]
                   and all(independent(other, first) and independent(other, second)
                           for other, _ in graph[middle] if other != first)
                   for label, middle in graph[node] if label == second)

    return all(commute(node, first, second, end) for node in graph for first, middle in graph[node]
               for second, end in graph[middle] if independent(first, second))


def well_branched(graph: Graph) -> bool:
    return is_deterministic(graph) and all(well_branched_at(graph, node) for node in graph)


def well_branched_at(graph: Graph, node: Any) -> bool:
    moves = graph[node]
    groups = {frozenset(closure([move], lambda one: [other for other in moves if not independent(one[0], other[0])]))
              for move in moves}
    for one, other in combinations(groups, 2):
        for (left, after_left), (right, after_right) in product(one, other):
            if not any((left, end) in graph[after_right] for label, end in graph[after_left] if label == right):
                return False
    for group in groups:
        choosers = set.intersection(*(set(label.roles) for label, _ in group))
        if not choosers:
            return False
        if len(group) > 1 and not all(is_clear(graph, span, choosers) for span in spans(graph, node, group)):
            return False
    return True


def repeats_a_cycle(path: Path) -> bool:
    """Whether the last step completes a second occurrence of some cycle."""
    cycles = [path[start:] for start in range(len(path) - 1) if path[start][1] == path[-1][1]]
    return any(path[at][1] == cycle[0][1] and path[at + 1:at + len(cycle)] == cycle[1:]
               for cycle in cycles for at in range(len(path) - len(cycle)))


def branches(graph: Graph, node: Any, first: tuple[Label, Any]) -> list[tuple[Path, bool]]:
    """(path, is it a candidate or a loop?) for each pre-candidate that starts so and does not pass the node again."""
    found: list[tuple[Path, bool]] = []
    work: list[Path] = [(first,)]
    while work:
        path = work.pop()
        longer = [(*path, move) for move in graph[path[-1][1]] if path[-1][1] != node]
        longer = [each for each in longer if not repeats_a_cycle(each)]
        found.append((path, not longer))
        work += longer
        if len(found) > MOST_PATHS:
            raise TooLarge()
    return found


def spans(graph: Graph, node: Any, group: frozenset[tuple[Label, Any]]) -> Iterator[tuple[tuple[Path, bool], ...]]:
    """Pairs of (path, can a run go on after it?)."""
    for firsts in combinations(group, 2):
        for (one, one_whole), (other, other_whole) in product(*(branches(graph, node, first) for first in firsts)):
            ones, others = [target for _, target in one], [target for _, target in other]
            shared = set(ones) & set(others)
            if shared == {ones[-1]} == {others[-1]} and ones.count(ones[-1]) == others.count(ones[-1]) == 1:
                yield (one, True), (other, True)
            elif one_whole and other_whole and not shared:
                yield (one, ones[-1] == node), (other, others[-1] == node)


def view(word: Word, role: str) -> Word:
    return tuple(label for label in word if role in label.roles)


def partner(label: Label, role: str) -> str:
    return str(label.receiver if label.sender == role else label.sender)


def is_aware(role: str, one: Word, other: Word) -> bool:
    if one and other and one[0] != other[0] and role in one[0].roles and role in other[0].roles:
        return True
    return any(role in left.roles and role in right.roles and view(one[:i], role) == view(other[:j], role)
               and left not in other and right not in one
               and all(is_aware(partner(label, role), one[:i], other[:j]) for label in (left, right))
               for i, left in enumerate(one) for j, right in enumerate(other))


def first_meetings(graph: Graph, node: Any, role: str) -> list[Label]:
    unseen = closure([node], lambda at: [target for label, target in graph[at] if role not in label.roles])
    return [label for at in unseen for label, _ in graph[at] if role in label.roles]


def is_clear(graph: Graph, span: tuple[tuple[Path, bool], ...], choosers: set[str]) -> bool:
    one, other = words = [tuple(label for label, _ in path) for path, _ in span]
    for role in {role for label in one + other for role in label.roles} - choosers:
        views = [view(word, role) for word in words]
        if views[0] == views[1] or is_aware(role, one, other):
            continue
        if all(views):
            return False
        path, goes_on = span[views.index(())]
        meetings = [max(views)[0], *(first_meetings(graph, path[-1][1], role) if goes_on else [])]
        if not all(is_aware(partner(label, role), one, other) for label in meetings):
            return False
    return True
