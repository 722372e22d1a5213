"""Checks random protocols with Pavane and compares every verdict and every projection with enumeration."""
import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from itertools import islice
from pathlib import Path

from compare import Comparison
from families import FAMILIES, enumerate_runs, generate
from oracle import Oracle
from projections import ProjectionCampaign

BATCH = 100
LONG_RUN = {"automata": 10000, "reordered": 4000, "refined": 3000, "asserted": 1500}
LONG_PROJECTION_RUN = {"automata": 3000, "reordered": 500, "refined": 1500, "asserted": 1000}
OUTCOMES = ("holds", "fails", "unknown", "not enumerated", "runs replayed")


def check(pavane, protocols, reorder):
    """For each protocol, its report or its input error. One process checks them all."""
    with tempfile.TemporaryDirectory() as folder:
        names = [f"{index:04}{protocol.suffix}" for index, protocol in enumerate(protocols)]
        for name, protocol in zip(names, protocols):
            Path(folder, name).write_text(protocol.text)
        flags = ["--format", "json", "--async", *([] if reorder else ["--no-pass"])]
        done = subprocess.run([pavane, "check", folder, *flags], capture_output=True, text=True, check=False)
    if done.returncode in range(4):
        report = json.loads(done.stdout)
        by_name = {Path(each["file"]).name: each for each in report["errors"] + report["protocols"]}
        return [by_name[name] for name in names]
    if len(protocols) == 1:
        return [{"message": f"exit status {done.returncode}: {done.stderr}"}]
    half = len(protocols) // 2  # to find the one that crashes
    return check(pavane, protocols[:half], reorder) + check(pavane, protocols[half:], reorder)


def compare(pavane, cases, reorder):
    """`cases` are (protocol, runs)."""
    reports = check(pavane, [protocol for protocol, _ in cases], reorder)
    return [Comparison(Oracle(runs, reorder), report) for (_, runs), report in zip(cases, reports)]


class Campaign:
    def __init__(self, pavane, show_unknown=False):
        self.pavane = pavane
        self.show_unknown = show_unknown
        self.counts = Counter()
        self.findings = []  # (family, seed, reorder, disagreement)

    def run(self, family, seeds):
        """Scribble is checked both under [Pass] and, where that can matter, as written."""
        for start in range(0, len(seeds), BATCH):
            cases = {seed: generate(family, seed) for seed in seeds[start:start + BATCH]}
            self._run_batch(family, cases, True)
            self._run_batch(family, {seed: (protocol, runs) for seed, (protocol, runs) in cases.items()
                                     if runs.automaton.reorderable and len(runs.automaton.roles) > 3}, False)

    def _run_batch(self, family, cases, reorder):
        if cases:
            for seed, comparison in zip(cases, compare(self.pavane, list(cases.values()), reorder)):
                self.counts += comparison.counts
                self.findings += [(family, seed, reorder, each) for each in self._found(comparison)[:1]]

    def _found(self, comparison):
        return comparison.disagreements + (comparison.undecided if self.show_unknown else [])

    def shrunk(self, protocol, reorder, finding):
        """A protocol with the same sort of disagreement, from which no single part can be dropped."""
        while True:
            cases = [(each, runs) for each in protocol.simpler() if (runs := enumerate_runs(each))]
            comparisons = compare(self.pavane, cases, reorder) if cases else []
            alike = [(each, found) for (each, _), comparison in zip(cases, comparisons)
                     for found in self._found(comparison) if found[:2] == finding[:2]]
            if not alike:
                return protocol, finding
            protocol, finding = min(alike, key=lambda pair: len(pair[0].text))

    def explanations(self, most):
        """The text of the first few findings of each sort."""
        for sort in dict.fromkeys(finding[:2] for *_, finding in self.findings):
            alike = [each for each in self.findings if each[-1][:2] == sort]
            for family, seed, reorder, finding in islice(alike, most):
                protocol, finding = self.shrunk(generate(family, seed)[0], reorder, finding)
                yield (f"{finding.kind} {finding.what} (one of {len(alike)}): --family {family} --seed {seed} --count 1"
                       f"{'' if reorder else ', checked with --no-pass'}\n  {finding.detail}\n{protocol.text}")

    def table(self):
        rows = [f"{'':24}" + "".join(f"{outcome:>16}" for outcome in (*OUTCOMES, "share unknown"))]
        for kind in sorted({kind for kind, _ in self.counts}):
            counts = [self.counts[kind, outcome] for outcome in OUTCOMES]
            share = self.counts[kind, "unknown"] / sum(counts[:-1])
            rows.append(f"{kind:24}" + "".join(f"{count:16}" for count in counts) + f"{share:16.2%}")
        return "\n".join(rows)


def compare_verdicts(arguments, family):
    """Prints the results, and gives the number of disagreements."""
    count = arguments.count or LONG_RUN[family]
    campaign = Campaign(arguments.pavane, arguments.show_unknown)
    campaign.run(family, range(arguments.seed, arguments.seed + count))
    print(f"{family}: {count} protocols, {len(campaign.findings)} disagreements\n{campaign.table()}\n", flush=True)
    for text in campaign.explanations(arguments.show):
        print(text, flush=True)
    return len(campaign.findings)


def compare_projections(arguments, family):
    count = arguments.count or LONG_PROJECTION_RUN[family]
    campaign = ProjectionCampaign(arguments.pavane, family, range(arguments.seed, arguments.seed + count))
    print(campaign.summary(), flush=True)
    for text in campaign.explanations(arguments.show):
        print(text, flush=True)
    return len(campaign.findings)


PARTS = {"verdicts": compare_verdicts, "projections": compare_projections}


def parse_arguments():
    parser = argparse.ArgumentParser(prog="scripts/differential", description=__doc__)
    parser.add_argument("--pavane", default=os.environ.get("PAVANE"), required="PAVANE" not in os.environ,
                        help="the program to test (default: $PAVANE)")
    parser.add_argument("--family", choices=FAMILIES, action="append", help="default: all")
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, help=f"protocols in each family (default: {LONG_RUN} for verdicts, "
                                                  f"{LONG_PROJECTION_RUN} for projections)")
    parser.add_argument("--only", choices=PARTS, help="default: both")
    parser.add_argument("--show", type=int, default=2, help="how many disagreements of each sort to shrink and print")
    parser.add_argument("--show-unknown", action="store_true", help="treat `unknown` as a disagreement")
    return parser.parse_args()


def main():
    arguments = parse_arguments()
    parts = [PARTS[arguments.only]] if arguments.only else PARTS.values()
    found = sum(part(arguments, family) for part in parts for family in arguments.family or FAMILIES)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
