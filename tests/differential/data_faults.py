"""The obligations about single runs, read off the enumerated configurations."""
from itertools import combinations

from expectation import Expectation, Place, lines_of, state_lines
from runs import enter


def identical(first, second):
    """Two such edges are one transition."""
    def key(edge):
        return edge.source, edge.target, edge.message, [iteration[:2] for iteration in edge.iterations]
    return key(first) == key(second)


def ambiguous_events(runs, configuration):
    return {first.event for (first, _), (second, _) in combinations(runs.steps[configuration], 2)
            if first.event == second.event and not identical(first.edge, second.edge)}


def is_stuck(runs, configuration):
    """An arm that is stuck counts, though the others may go on."""
    places = {edge.place for edge in runs.automaton.outgoing[configuration.state] if edge.message}
    return bool(places - {step.edge.place for step, _ in runs.steps[configuration]})


def broken_iterations(runs, configuration):
    broken = (enter(edge, dict(configuration.values))[1] for edge in runs.automaton.outgoing[configuration.state])
    return [iteration for iteration in broken if iteration]


def states_where(runs, is_bad):
    return Expectation({Place(state_lines(runs.automaton, each.state)) for each in runs.steps if is_bad(runs, each)})


def deterministic(runs):
    return states_where(runs, ambiguous_events)


def temporally_satisfiable(runs):
    return states_where(runs, is_stuck)


def invariant(runs):
    iterations = [iteration for edge in runs.automaton.edges for iteration in edge.iterations]
    return Expectation({Place(frozenset(each.line for each in iterations if each[:2] == broken[:2]))
                        for configuration in runs.steps for broken in broken_iterations(runs, configuration)})


def reachable(runs):
    edges = runs.automaton.edges
    reached = {configuration.state for configuration in runs.steps}
    taken = {step.edge.origin for steps in runs.steps.values() for step, _ in steps}
    return Expectation({Place(lines_of(other for other in edges if identical(edge, other)))
                        for edge in edges if edge.message and edge.source in reached and edge.origin not in taken})
