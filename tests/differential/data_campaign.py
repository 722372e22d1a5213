"""Checks random protocols over each new sort, and compares every verdict with enumeration.

A function without a body has a few interpretations here, and each gets an oracle. A fault under any is a fault,
except that a message is reachable if it is under one.
"""
import argparse
import os
import random
import sys
from collections import Counter
from types import SimpleNamespace

from campaign import MOST_UNKNOWN, NETWORK_BY_SEED, Setting, check
from compare import Comparison, Disagreement, describe
from data_faults import reachable
from data_values import BINDERS, entries, from_json, interpretations, interpreted, is_map, members
from expectation import Expectation
from expressions import QUANTIFIERS, evaluate
from families import PATIENCE, enumerate_runs, wishes
from oracle import Oracle
from random_data_sorts import FUNCTIONS, THEMES, RandomDataSorts
from runs import iterate, payloads
from traces import EVIDENCE

LONG_RUN = 200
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
    def _replay(self, kind, obligations):
        """The runs must show the fault under some function that has the results which they list."""
        for each in obligations:
            if each["verdict"] == "fails" and kind in EVIDENCE and not self._is_shown(kind, each):
                self.disagreements.append(Disagreement(kind, "is not shown by its runs", describe(each)))

    def _is_shown(self, kind, obligation):
        traces = obligation.get("traces")
        listed = {((call["function"], *call["arguments"]),
                   from_json("Light" if call["function"] == "code" else "int", call["result"]))
                  for trace in traces or () for step in trace for call in step.get("calls", ())}
        for results, oracle in self.oracle.worlds:
            with interpreted(results):
                if traces and listed <= results.items() and EVIDENCE[kind](oracle, obligation, traces):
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
    for attempt in range(sys.maxsize):
        protocol = RandomDataSorts(rng, "ABC"[:rng.choice((2, 3, 3))], theme).protocol()
        if theme in FUNCTIONS and protocol.text.count(f"{theme}(") < 2:
            continue
        if worlds := worlds_of(protocol, theme, wanted if attempt < PATIENCE else ()):
            return protocol, worlds


class DataCampaign:
    """`counts` has the verdicts of all obligations. Each finding is (seed, protocol, disagreement)."""

    def __init__(self, pavane, theme, seeds, show_unknown=False):
        self.pavane, self.theme, self.show_unknown = pavane, theme, show_unknown
        self.network = NETWORK_BY_SEED[THEMES.index(theme) % len(NETWORK_BY_SEED)]
        self.counts = Counter()
        cases = [generate(theme, seed) for seed in seeds]
        self.findings = []
        for seed, (protocol, _), (report, found) in zip(seeds, cases, self._compare(cases)):
            self.counts.update(each["verdict"] for each in report.get("obligations", ()))
            self.findings += [(seed, protocol, each) for each in found[:1]]

    def _compare(self, cases):
        reports, _ = check(self.pavane, [protocol for protocol, _ in cases], Setting(True, self.network))
        for (_, worlds), report in zip(cases, reports):
            comparison = DataComparison(ForAllFunctions(worlds, self.network), report)
            yield report, comparison.disagreements + (comparison.undecided if self.show_unknown else [])

    def share_unknown(self):
        return self.counts["unknown"] / max(1, self.counts.total())

    def explanation(self, seed, protocol, finding, shrink=True):
        while shrink:
            cases = [(each, worlds) for each in protocol.simpler() if (worlds := worlds_of(each, self.theme))]
            alike = [(each, other) for (each, _), (_, found) in zip(cases, self._compare(cases) if cases else ())
                     for other in found if other[:2] == finding[:2]]
            if not alike:
                break
            protocol, finding = min(alike, key=lambda pair: len(pair[0].text))
        return (f"{finding.kind} {finding.what}: --theme '{self.theme}' --seed {seed} --count 1, on {self.network}\n"
                f"  {finding.detail}\n{protocol.text}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pavane", default=os.environ.get("PAVANE"), required="PAVANE" not in os.environ)
    parser.add_argument("--theme", choices=THEMES, action="append", help="default: all")
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=LONG_RUN, help="protocols for each theme")
    parser.add_argument("--show", type=int, default=2, help="how many disagreements of each theme to print")
    parser.add_argument("--show-unknown", action="store_true", help="treat `unknown` as a disagreement")
    parser.add_argument("--no-shrink", action="store_true", help="print them as they were generated")
    arguments = parser.parse_args()
    clean = True
    for theme in arguments.theme or THEMES:
        campaign = DataCampaign(arguments.pavane, theme, range(arguments.seed, arguments.seed + arguments.count),
                                arguments.show_unknown)
        print(f"{theme}: {arguments.count} protocols, {len(campaign.findings)} disagreements, "
              f"{campaign.counts.total()} obligations, {campaign.share_unknown():.2%} unknown", flush=True)
        for finding in campaign.findings[:arguments.show]:
            print(campaign.explanation(*finding, not arguments.no_shrink), flush=True)
        ceiling = MOST_UNKNOWN_WITH_FUNCTIONS if theme in FUNCTIONS else MOST_UNKNOWN
        clean = clean and not campaign.findings and campaign.share_unknown() <= ceiling
    return 0 if clean else 1


if __name__ == "__main__":
    sys.exit(main())
