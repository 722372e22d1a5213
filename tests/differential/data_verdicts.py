"""Compares every verdict with enumeration, on protocols over enums, records, collections, strings and functions.

A function without a body has a few interpretations here, and each gets an oracle. A fault under any is a fault,
except that a message is reachable if it is under one.
"""
import random
from collections import Counter
from itertools import count
from types import SimpleNamespace

from compare import MOST_UNKNOWN, Comparison
from data_faults import reachable
from data_values import BINDERS, entries, from_json, interpretations, interpreted, is_map, members
from expectation import Expectation
from expressions import QUANTIFIERS, evaluate
from families import PATIENCE, enumerate_runs, wishes
from oracle import Oracle
from random_data_sorts import FUNCTIONS, THEMES, RandomDataSorts
from rules import Rules
from runs import iterate, payloads
from shrinking import shrunk
from traces import EVIDENCE
from verdicts import NETWORK_BY_SEED, Setting, check

LONG_RUN = dict.fromkeys(THEMES, 200)
# The searches over all roles need the runs written out, and those differ with each choice of a function.
MOST_UNKNOWN_WITH_FUNCTIONS = 0.04
# Which value of the first argument lets each of the others be evaluated.
GUARDED = {"&&": (True,), "=>": (True,), "||": (False,), "?:": (True, False)}


def is_defined(expr, values):
    op, args = expr
    if op in ("var", "const") or op in QUANTIFIERS:
        return True
    if op in BINDERS:
        return is_defined(args[1], values) and all(is_defined(args[2], {**values, args[0].args[0]: each})
                                                   for each in members(evaluate(args[1], values)))
    if op in GUARDED:
        return is_defined(args[0], values) and all(is_defined(arg, values) for arg, when in zip(args[1:], GUARDED[op])
                                                   if evaluate(args[0], values) == when)
    if not all(is_defined(arg, values) for arg in args):
        return False
    needs_index = op == "index" or (op == "store" and not is_map(evaluate(args[0], values).sort))
    return not needs_index or evaluate(args[1], values) in entries(evaluate(args[0], values))


def edge_is_defined(edge, values):
    for iteration in edge.iterations:
        if not all(is_defined(argument, values) for argument in iteration.arguments):
            return False
        values, invariant = iterate(iteration, values), iteration.loop.invariant
        if invariant and not (is_defined(invariant, values) and evaluate(invariant, values)):
            return is_defined(invariant, values)
    for payload in payloads(edge.message, values) if edge.message else ():
        bound = {**values, **dict(zip(edge.message.names, payload))}
        for part in edge.message.assertion:
            if not is_defined(part, bound):
                return False
            if not evaluate(part, bound):
                break
    return True


def well_defined(runs):
    return Expectation.of(all(edge_is_defined(edge, dict(each.values))
                              for each in runs.steps for edge in runs.automaton.outgoing[each.state]))


class ForAllFunctions:
    def __init__(self, worlds, network):
        """`worlds` has (the results of the functions, the runs with those)."""
        self.worlds = []
        found = []
        for results, runs in worlds:
            with interpreted(results):
                self.worlds.append((results, Oracle(runs, True, network)))
                found.append({**self.worlds[-1][1].expectations, "well-defined": well_defined(runs)})
        self.expectations = {kind: Expectation(set().union(*(each[kind].faults for each in found)),
                                               any(each[kind].unfinished for each in found)) for kind in found[0]}
        steps = {}
        for _, runs in worlds:
            for configuration, onward in runs.steps.items():
                steps.setdefault(configuration, []).extend(onward)
        self.expectations["reachable"] = reachable(SimpleNamespace(automaton=worlds[0][1].automaton, steps=steps))


class DataComparison(Comparison):
    def _is_shown(self, kind, obligation, traces):
        """The runs must show the fault under some function that has the results which they list."""
        listed = {((call["function"], *call["arguments"]),
                   from_json("Light" if call["function"] == "code" else "int", call["result"]))
                  for trace in traces for step in trace for call in step.get("calls", ())}
        for results, oracle in self.oracle.worlds:
            with interpreted(results):
                if listed <= results.items() and EVIDENCE[kind](oracle, obligation, traces):
                    return True
        return False


def worlds_of(protocol, theme, wanted=()):
    worlds = []
    for results in interpretations(theme) if theme in FUNCTIONS else [{}]:
        with interpreted(results):
            runs = enumerate_runs(protocol, () if worlds else wanted)
        if not runs:
            return None
        worlds.append((results, runs))
    return worlds


def generate(theme, seed):
    rng = random.Random(f"{theme} {seed}")
    wanted = wishes(rng, "refined")[:3]
    for attempt in count():
        protocol = RandomDataSorts(rng, "ABC"[:rng.choice((2, 3, 3))], theme).protocol()
        if theme in FUNCTIONS and protocol.text.count(f"{theme}(") < 2:
            continue
        if worlds := worlds_of(protocol, theme, wanted if attempt < PATIENCE else ()):
            return protocol, worlds


class DataCampaign:
    """`counts` has the verdicts of all obligations. Each finding is (seed, protocol, disagreement)."""

    def __init__(self, pavane, theme, seeds, show_unknown=False, rules=None):
        self.rules = rules or Rules(0)
        self.pavane, self.theme, self.show_unknown = pavane, theme, show_unknown
        self.network = NETWORK_BY_SEED[THEMES.index(theme) % len(NETWORK_BY_SEED)]
        self.counts = Counter()
        cases = [generate(theme, seed) for seed in seeds]
        self.findings = []
        for seed, (protocol, _), (report, found) in zip(seeds, cases, self._compare(cases)):
            self.counts.update(each["verdict"] for each in report.get("obligations", ()))
            self.findings += [(seed, protocol, each) for each in found[:1]]

    def _compare(self, cases):
        reports, uses = check(self.pavane, [protocol for protocol, _ in cases], Setting(True, self.network))
        self.rules.note(uses)
        for (_, worlds), report in zip(cases, reports):
            comparison = DataComparison(ForAllFunctions(worlds, self.network), report)
            yield report, comparison.disagreements + (comparison.undecided if self.show_unknown else [])

    def share_unknown(self):
        return self.counts["unknown"] / max(1, self.counts.total())

    def _findings_of(self, protocols):
        cases = [(each, worlds) for each in protocols if (worlds := worlds_of(each, self.theme))]
        return [(each, finding) for (each, _), (_, found) in zip(cases, self._compare(cases) if cases else ())
                for finding in found]

    def explanations(self, most):
        for seed, protocol, finding in self.findings[:most]:
            protocol, finding = shrunk(protocol, finding, self._findings_of)
            yield (f"{finding.kind} {finding.what}: --only data --family '{self.theme}' --seed {seed} --count 1, "
                   f"on {self.network}\n  {finding.detail}\n{protocol.text}")


def compare_family(arguments, theme, seeds, rules):
    campaign = DataCampaign(arguments.pavane, theme, seeds, arguments.show_unknown, rules)
    vague = campaign.share_unknown() > (MOST_UNKNOWN_WITH_FUNCTIONS if theme in FUNCTIONS else MOST_UNKNOWN)
    summary = (f"{len(seeds)} protocols, {len(campaign.findings)} disagreements, {campaign.counts.total()} obligations,"
               f" {campaign.share_unknown():.2%} unknown{', which is too many' if vague else ''}")
    return "\n".join([summary, *campaign.explanations(arguments.show)]), len(campaign.findings) + vague
