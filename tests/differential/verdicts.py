"""Checks random protocols with Pavane and compares every verdict with enumeration."""
import json
import subprocess
import tempfile
from collections import Counter
from functools import partial
from itertools import islice, product
from pathlib import Path
from typing import NamedTuple

from compare import MOST_UNKNOWN, Comparison
from families import enumerate_runs, generate
from oracle import Oracle
from rules import Rules, flags_without, uses_in
from shrinking import shrunk

BATCH = 600
LONG_RUN = {"automata": 10000, "reordered": 4000, "refined": 3000, "asserted": 1500, "concurrent": 3000}
VERDICTS = ("holds", "holds in bounds", "fails", "unknown")
OUTCOMES = (*VERDICTS, "runs replayed", "runs too large")
# A seed always has the same network.
NETWORK_BY_SEED = ("fifo", "unordered", "mailbox", "fifo", "outbox", "bus")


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
        return self.counts[kind, "unknown"] / sum(self.counts[kind, outcome] for outcome in VERDICTS)

    def too_often_unknown(self, slack=0):
        return [kind for kind in sorted({kind for kind, _ in self.counts})
                if self.share_unknown(kind) > MOST_UNKNOWN + slack]

    def _found(self, comparison):
        return comparison.disagreements + (comparison.undecided if self.show_unknown else [])

    def _findings_of(self, setting, protocols):
        cases = [(each, runs) for each in protocols if (runs := enumerate_runs(each))]
        comparisons = compare(self.pavane, with_oracles(cases, setting), setting)[0] if cases else []
        return [(each, found) for (each, _), comparison in zip(cases, comparisons) for found in self._found(comparison)]

    def explanations(self, most):
        """The text of the first few findings of each sort."""
        for sort in dict.fromkeys(finding[:2] for *_, finding in self.findings):
            alike = [each for each in self.findings if each[-1][:2] == sort]
            for family, seed, setting, finding in islice(alike, most):
                protocol, finding = shrunk(generate(family, seed)[0], finding, partial(self._findings_of, setting))
                yield (f"{finding.kind} {finding.what} (one of {len(alike)}): --only verdicts --family {family} "
                       f"--seed {seed} --count 1, checked with {' '.join(setting.flags())}\n"
                       f"  {finding.detail}\n{protocol.text}")

    def table(self):
        rows = [f"{'':24}" + "".join(f"{outcome:>16}" for outcome in (*OUTCOMES, "share unknown"))]
        for kind in sorted({kind for kind, _ in self.counts}):
            counts = [self.counts[kind, outcome] for outcome in OUTCOMES]
            rows.append(f"{kind:24}" + "".join(f"{count:16}" for count in counts) + f"{self.share_unknown(kind):16.2%}")
        return "\n".join(rows)


def compare_family(arguments, family, seeds, rules):
    campaign = Campaign(arguments.pavane, arguments.show_unknown, rules)
    campaign.run(family, seeds)
    vague = [f"{kind} is unknown too often" for kind in campaign.too_often_unknown()]
    lines = [f"{len(seeds)} protocols, {len(campaign.findings)} disagreements", campaign.table(), *vague]
    return "\n".join([*lines, *campaign.explanations(arguments.show)]), len(campaign.findings) + len(vague)
