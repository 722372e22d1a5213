"""Replays the runs in a report on the enumerated model, and checks that they show what they are said to show."""
from collections import namedtuple

from data_faults import ambiguous_events, broken_iterations, is_stuck
from data_values import Data, decoded
from knowledge import confusions
from model import Label
from runs import Event, iterate

SORTS = {int: "int", bool: "bool", str: "string"}
Round = namedtuple("Round", "loop parameters line")


def event_of(step):
    values = tuple(decoded(step["payload"]).values())
    sorts = tuple(each.sort if isinstance(each, Data) else SORTS[type(each)] for each in values)
    return Event(Label(step["from"], step["to"], step["label"], sorts), values)


def events_of(trace):
    return [event_of(step) for step in trace if "loop" not in step]


def ends_of(runs, trace):
    """The configurations in which a run with these messages and loop parameters can end.

    The enumeration takes each iteration as early as it can. In a `par` it may as well come after other arms' steps, so
    a round that the trace has yet to show stays owed until a step comes that is not beside it.
    """
    def beside(owed, line):
        return all(runs.automaton.are_side_by_side(each.line, line) for each in owed)

    def after_showing(owed, shown):
        for step in shown:
            index = next((index for index, each in enumerate(owed) if each[:2] == step), None)
            if index is None or not beside(owed[:index], owed[index].line):
                return None
            owed = owed[:index] + owed[index + 1:]
        return owed

    ends, rounds = [(runs.initial, [])], []
    for step in trace:
        if "loop" in step:
            rounds.append((step["loop"], decoded(step["parameters"])))
            continue
        reached = [(target, left) for end, owed in ends for source, passed in before_message(runs, end)
                   for move, target in runs.steps[source] if move.event == event_of(step)
                   if (left := after_showing(owed + passed + rounds_of(move.edge, source), rounds)) is not None
                   and beside(left, move.edge.line)]
        ends, rounds = [each for index, each in enumerate(reached) if each not in reached[:index]], []
    return {source for end, owed in ends for source, passed in before_message(runs, end)
            for more in [[], *next_rounds(runs, source)] if after_showing(owed + passed + more, rounds) is not None}


def next_rounds(runs, configuration):
    return [rounds_of(edge, configuration) for edge in runs.automaton.outgoing[configuration.state]]


def before_message(runs, configuration, passed=()):
    """This configuration and those after its iterations, each with the rounds on the way."""
    yield configuration, list(passed)
    for step, target in runs.steps[configuration]:
        if not step.event:
            yield from before_message(runs, target, (*passed, *rounds_of(step.edge, configuration)))


def rounds_of(edge, configuration):
    rounds, values = [], dict(configuration.values)
    for iteration in edge.iterations:
        values = iterate(iteration, values)
        rounds.append(Round(iteration.loop.name, {name: values[name] for name in iteration.loop.names}, iteration.line))
    return rounds


def shows_ambiguity(oracle, obligation, traces):
    *before, last = events_of(traces[0]) or [None]
    state = oracle.runs.language.after(before)
    return state is not None and any(last in ambiguous_events(oracle.runs, each)
                                     for each in oracle.runs.language.possible[state])


def shows_stuck_run(oracle, obligation, traces):
    return any(is_stuck(oracle.runs, end) for end in ends_of(oracle.runs, traces[0]))


def shows_broken_invariant(oracle, obligation, traces):
    return any(broken_iterations(oracle.runs, end) for end in ends_of(oracle.runs, traces[0]))


def shows_confusion(oracle, obligation, traces):
    role = obligation["role"]
    views = [[event for event in events_of(trace) if role in event.label.roles] for trace in traces]
    if len(traces) != 2 or views[0] != views[1]:
        return False
    first, second = (ends_of(oracle.runs, trace) for trace in traces)
    return any(list(confusions(oracle.runs, role, {one, other})) for one in first for other in second)


def shows_forbidden_run(oracle, obligation, traces):
    events = events_of(traces[0])
    return oracle.system.after(events) is not None and not oracle.allows(events)


def shows_deadlock(oracle, obligation, traces):
    state = oracle.system.after(events_of(traces[0]))
    return state is not None and not any(oracle.system.moves(state)) and not oracle.system.all_final(state)


def shows_lock(oracle, obligation, traces):
    events = events_of(traces[0])
    state = oracle.system.after(events)
    if state is None or state not in oracle.system.locks:
        return False
    may_be_overtaken = len(traces) > 1 and oracle.overtaking and len(oracle.system.roles) > 3
    return not (may_be_overtaken and oracle.allows(events + events_of(traces[1])))


def shows_unsafe_schedule(oracle, obligation, traces):
    return oracle.simulation.goes_wrong((event_of(step), step["action"] == "send") for step in obligation["schedule"])


# For each kind that fails with a run: whether the runs of a failed obligation bear it out.
EVIDENCE = {
    "deterministic": shows_ambiguity,
    "temporally-satisfiable": shows_stuck_run,
    "invariant": shows_broken_invariant,
    "history-sensitive": shows_confusion,
    "realisable": shows_forbidden_run,
    "deadlock-free": shows_deadlock,
    "lock-free": shows_lock,
    "async-safe": shows_unsafe_schedule,
}
