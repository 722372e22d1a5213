"""History sensitivity, by looking at all the configurations that each view leaves possible."""
from collections import defaultdict

from expectation import Expectation, Place, lines_of, state_lines
from expressions import evaluate, free, reads, var
from runs import enter, iterate


def history_sensitive(runs):
    return Expectation({place for role, view in runs.views.items() for possible in view.possible
                        for place in confusions(runs, role, possible)})


def confusions(runs, role, possible):
    """The faults that come of a role's not being able to tell these configurations apart."""
    by_state = defaultdict(list)
    for configuration in possible:
        by_state[configuration.state].append(dict(configuration.values))
    for state, valuations in by_state.items():
        yield from unknown_in_assertions(runs.automaton, role, state, valuations)
        yield from unknown_parameters(runs.automaton, role, state, valuations)
    yield from differing_offers(runs, role, possible)


def varies(term, valuations):
    return len({evaluate(term, values) for values in valuations}) > 1


def unknown_in_assertions(automaton, role, state, valuations):
    for edge in automaton.outgoing[state]:
        if edge.involves(role) and (edge.message.sender == role or automaton.receiver_validates):
            entered = [enter(edge, values)[0] for values in valuations]
            needed = {each for part in edge.message.assertion for each in reads(part)}
            if any(varies(each, entered) for each in needed if free(each) <= edge.message.mentions):
                yield Place(lines_of([edge]), role)


def unknown_parameters(automaton, role, state, valuations):
    """At a loop's head, and at a choice with a branch that opens the loop."""
    sightings = [(automaton.heads[state], valuations)] if state in automaton.heads else []
    for edge in automaton.outgoing[state]:
        entered = valuations
        for iteration in edge.iterations if edge.message else ():
            entered = [iterate(iteration, values) for values in entered]
            sightings.append((iteration.loop, entered))
    for loop, seen in sightings:
        if any(role in each.trackers and varies(var(each.name), seen) for each in loop.parameters):
            yield Place(role=role)


def differing_offers(runs, role, possible):
    """Like messages of the role, offered with different sets of payloads."""
    offers, lines = defaultdict(set), defaultdict(frozenset)
    for configuration in possible:
        for edge in runs.automaton.outgoing[configuration.state]:
            if edge.message and edge.message.sender == role:
                label = edge.message.label
                offers[label].add(frozenset(step.event for step, _ in runs.steps[configuration]
                                            if step.event.label == label))
                lines[label] |= state_lines(runs.automaton, configuration.state)
    return [Place(lines[label], role) for label in offers if len(offers[label]) > 1]
