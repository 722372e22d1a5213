"""Checks random protocols with Pavane and compares every verdict and every projection with enumeration."""
import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from itertools import islice, product
from pathlib import Path
from typing import NamedTuple

from compare import Comparison
from families import FAMILIES, enumerate_runs, generate
from oracle import Oracle
from projections import ProjectionCampaign
from properties import compare_properties
from random_claims import CLAIM_FAMILIES
from rules import Rules, compare_cases, flags_without, uses_in
from versions import compare_versions

BATCH = 600
LONG_RUN = {"automata": 10000, "reordered": 4000, "refined": 3000, "asserted": 1500, "concurrent": 3000}
LONG_PROJECTION_RUN = {"automata": 3000, "reordered": 500, "refined": 1500, "asserted": 1000, "concurrent": 300}
OUTCOMES = ("holds", "holds in bounds", "fails", "unknown", "runs replayed")
# A seed always has the same network.
NETWORK_BY_SEED = ("fifo", "unordered", "mailbox", "fifo", "outbox", "bus")
MOST_UNKNOWN = 0.01


class Setting(NamedTuple):
    reorder: bool
    network: str
    without: str = ""  # a rule

    def flags(self):
        return ["--network", self.network, *([] if self.reorder else ["--no-pass"]),
                *(flags_without(self.without) if self.without else [])]


def check(pavane, protocols, setting):
    """For each protocol, its report or its input error; and the uses of the rules. One process checks them all."""
    with tempfile.TemporaryDirectory() as folder:
        names = [f"{index:04}{protocol.suffix}" for index, protocol in enumerate(protocols)]
        for name, protocol in zip(names, protocols):
            Path(folder, name).write_text(protocol.text)
        done = subprocess.run([pavane, "check", folder, "--format", "json", "--rules", *setting.flags()],
                              capture_output=True, text=True, check=False)
    if done.returncode in range(4):
        report = json.loads(done.stdout)
        by_name = {Path(each["file"]).name: each for each in report["errors"] + report["protocols"]}
        return [by_name[name] for name in names], uses_in(done.stderr)
    if len(protocols) == 1:
        return [{"message": f"exit status {done.returncode}: {done.stderr}"}], {}
    half = len(protocols) // 2  # to find the one that crashes
    return check(pavane, protocols[:half], setting)[0] + check(pavane, protocols[half:], setting)[0], {}


def compare(pavane, cases, setting):
    """`cases` are (protocol, oracle). Also gives the uses of the rules."""
    reports, uses = check(pavane, [protocol for protocol, _ in cases], setting)
    return [Comparison(oracle, report) for (_, oracle), report in zip(cases, reports)], uses


def with_oracles(cases, setting):
    return [(protocol, Oracle(runs, setting.reorder, setting.network)) for protocol, runs in cases]


class Campaign:
    def __init__(self, pavane, show_unknown=False, rules=None):
        self.pavane = pavane
        self.show_unknown = show_unknown
        self.rules = rules or Rules(0)
        self.counts = Counter()
        self.findings = []  # (family, seed, setting, disagreement)

    def run(self, family, seeds):
        """Scribble is checked both under [Pass] and, where that can matter, as written."""
        for start, network in product(range(0, len(seeds), BATCH), dict.fromkeys(NETWORK_BY_SEED)):
            cases = {seed: generate(family, seed) for seed in seeds[start:start + BATCH]
                     if NETWORK_BY_SEED[seed % len(NETWORK_BY_SEED)] == network}
            self._run_batch(family, cases, Setting(True, network))
            self._run_batch(family, {seed: (protocol, runs) for seed, (protocol, runs) in cases.items()
                                     if runs.automaton.reorderable and len(runs.automaton.roles) > 3},
                            Setting(False, network))

    def _run_batch(self, family, cases, setting):
        if not cases:
            return
        judged = with_oracles(cases.values(), setting)
        comparisons, uses = compare(self.pavane, judged, setting)
        self.rules.note(uses)
        for seed, comparison in zip(cases, comparisons):
            self.counts += comparison.counts
            self.findings += [(family, seed, setting, each) for each in self._found(comparison)[:1]]
        for name in self.rules.to_switch_off(uses):
            without = setting._replace(without=name)
            comparisons, other_uses = compare(self.pavane, judged, without)
            self.rules.note(other_uses)  # some rules get their turn only when another is off
            self.findings += [(family, seed, without, each) for seed, comparison in zip(cases, comparisons)
                              for each in comparison.disagreements[:1]]

    def share_unknown(self, kind):
        return self.counts[kind, "unknown"] / sum(self.counts[kind, outcome] for outcome in OUTCOMES[:-1])

    def too_often_unknown(self, slack=0):
        return [kind for kind in sorted({kind for kind, _ in self.counts})
                if self.share_unknown(kind) > MOST_UNKNOWN + slack]

    def _found(self, comparison):
        return comparison.disagreements + (comparison.undecided if self.show_unknown else [])

    def shrunk(self, protocol, setting, finding):
        """A protocol with the same sort of disagreement, from which no single part can be dropped."""
        while True:
            cases = [(each, runs) for each in protocol.simpler() if (runs := enumerate_runs(each))]
            comparisons = compare(self.pavane, with_oracles(cases, setting), setting)[0] if cases else []
            alike = [(each, found) for (each, _), comparison in zip(cases, comparisons)
                     for found in self._found(comparison) if found[:2] == finding[:2]]
            if not alike:
                return protocol, finding
            protocol, finding = min(alike, key=lambda pair: len(pair[0].text))

    def explanations(self, most):
        """The text of the first few findings of each sort."""
        for sort in dict.fromkeys(finding[:2] for *_, finding in self.findings):
            alike = [each for each in self.findings if each[-1][:2] == sort]
            for family, seed, setting, finding in islice(alike, most):
                protocol, finding = self.shrunk(generate(family, seed)[0], setting, finding)
                yield (f"{finding.kind} {finding.what} (one of {len(alike)}): --family {family} --seed {seed} --count 1"
                       f", checked with {' '.join(setting.flags())}\n  {finding.detail}\n{protocol.text}")

    def table(self):
        rows = [f"{'':24}" + "".join(f"{outcome:>16}" for outcome in (*OUTCOMES, "share unknown"))]
        for kind in sorted({kind for kind, _ in self.counts}):
            counts = [self.counts[kind, outcome] for outcome in OUTCOMES]
            rows.append(f"{kind:24}" + "".join(f"{count:16}" for count in counts) + f"{self.share_unknown(kind):16.2%}")
        return "\n".join(rows)


def compare_verdicts(arguments, family):
    """Prints the results, and gives the number of disagreements."""
    count = arguments.count or LONG_RUN[family]
    campaign = Campaign(arguments.pavane, arguments.show_unknown, arguments.rules)
    campaign.run(family, range(arguments.seed, arguments.seed + count))
    print(f"{family}: {count} protocols, {len(campaign.findings)} disagreements\n{campaign.table()}\n", flush=True)
    for text in campaign.explanations(arguments.show):
        print(text, flush=True)
    for kind in campaign.too_often_unknown():
        print(f"{kind} is unknown too often", flush=True)
    return len(campaign.findings) + len(campaign.too_often_unknown())


def compare_projections(arguments, family):
    count = arguments.count or LONG_PROJECTION_RUN[family]
    campaign = ProjectionCampaign(arguments.pavane, family, range(arguments.seed, arguments.seed + count))
    print(campaign.summary(), flush=True)
    for text in campaign.explanations(arguments.show):
        print(text, flush=True)
    return len(campaign.findings)


PARTS = {"verdicts": compare_verdicts, "projections": compare_projections}
PARTS_OVER_ALL_FAMILIES = {"properties": compare_properties, "versions": compare_versions, "cases": compare_cases}


def parse_arguments():
    parser = argparse.ArgumentParser(prog="scripts/differential", description=__doc__)
    parser.add_argument("--pavane", default=os.environ.get("PAVANE"), required="PAVANE" not in os.environ,
                        help="the program to test (default: $PAVANE)")
    parser.add_argument("--family", choices=CLAIM_FAMILIES, action="append",
                        help="default: all; counting is only for properties")
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, help=f"protocols in each family (default: {LONG_RUN} for verdicts, "
                                                  f"{LONG_PROJECTION_RUN} for projections)")
    parser.add_argument("--only", choices=[*PARTS, *PARTS_OVER_ALL_FAMILIES], help="default: all")
    parser.add_argument("--show", type=int, default=2, help="how many disagreements of each sort to shrink and print")
    parser.add_argument("--show-unknown", action="store_true", help="treat `unknown` as a disagreement")
    parser.add_argument("--rule-trials", type=int, default=3, metavar="N",
                        help="repeat with each proof rule off, for the first N batches in which it fires")
    return parser.parse_args()


def main():
    arguments = parse_arguments()
    arguments.rules = Rules(arguments.rule_trials)
    families = [family for family in arguments.family or FAMILIES if family in FAMILIES]
    found = sum(part(arguments, family) for name, part in PARTS.items() if arguments.only in (None, name)
                for family in families)
    found += sum(part(arguments) for name, part in PARTS_OVER_ALL_FAMILIES.items() if arguments.only in (None, name))
    if arguments.only != "projections":
        print(arguments.rules.table())
    if not (arguments.only or arguments.family or arguments.count) and arguments.rules.never_fired():
        print("these rules never fired:", *arguments.rules.never_fired())
        return 1
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
