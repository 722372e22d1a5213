"""Searches that know nothing of protocols."""
from collections import deque


class TooLarge(Exception):
    """An enumeration outgrew its limit."""


def explore(starts, moves, limit=None):
    """The graph {node: [(label, next node)]} of all that `moves` reaches, in breadth-first order."""
    graph = dict.fromkeys(starts)
    queue = deque(graph)
    while queue:
        node = queue.popleft()
        graph[node] = list(moves(node))
        for _, successor in graph[node]:
            if successor not in graph:
                graph[successor] = None
                queue.append(successor)
        if limit and len(graph) > limit:
            raise TooLarge()
    return graph


def closure(starts, successors):
    seen = set(starts)
    stack = list(seen)
    while stack:
        for successor in successors(stack.pop()):
            if successor not in seen:
                seen.add(successor)
                stack.append(successor)
    return seen


def can_avoid(graph):
    """The nodes of {node: [(marked, next node)]} with a maximal path, finite or infinite, of unmarked edges."""
    avoiding = set(graph)
    while True:
        forced = {node for node in avoiding
                  if graph[node] and all(marked or successor not in avoiding for marked, successor in graph[node])}
        if not forced:
            return avoiding
        avoiding -= forced


def leading_to(successors, ends):
    predecessors = {}
    for node, targets in successors.items():
        for target in targets:
            predecessors.setdefault(target, []).append(node)
    return closure(ends, lambda node: predecessors.get(node, ()))
