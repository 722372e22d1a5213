"""Compares the verdict on each pattern of property, and each counterexample, with enumeration."""
import json
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from claims import Property, shows_fault
from compare import MOST_UNKNOWN
from graphs import TooLarge
from random_claims import CLAIM_FAMILIES, claims_for, text_with
from rules import Rules, flags_without, uses_in
from traces import ends_of, events_of

# A seed always has the same flags. With each, what "before" means in Scribble.
SETTINGS = (([], "shared role"), (["--network", "fifo"], "sent by"), (["--no-pass"], "written"))
BATCH = 300
LONG_RUN = dict.fromkeys(CLAIM_FAMILIES, 600)


def sort_of(claim):
    return claim.pattern.format("E", "F") if isinstance(claim, Property) else type(claim).__name__.lower()


def obligation_on(report, claim, kind="property"):
    def is_it(each):
        if isinstance(claim, Property):
            return each["id"] == f"{kind}:{claim.name}"
        return each["kind"] == kind and each["line"] == claim.line and " " in each["id"]
    return next(filter(is_it, report["obligations"]), None)


def cycle_in(trace):
    return next((index for index, step in enumerate(each for each in trace if "loop" not in each)
                 if step.get("cycle")), None)


class PropertyCampaign:
    def __init__(self, pavane, rules=None):
        self.pavane = pavane
        self.rules = rules or Rules(0)
        self.counts = Counter()  # by sort of claim and outcome
        self.findings = []  # texts
        self.undecided = []

    def run(self, family, seeds):
        for number, (flags, order) in enumerate(SETTINGS):
            own = [seed for seed in seeds if seed % len(SETTINGS) == number]
            for start in range(0, len(own), BATCH):
                cases = {seed: claims_for(family, seed) for seed in own[start:start + BATCH]}
                uses = self._compare(family, cases, flags, order, self.counts)
                self.rules.note(uses)
                for name in self.rules.to_switch_off(uses):
                    self.rules.note(self._compare(family, cases, [*flags, *flags_without(name)], order, Counter()))

    def _pavane(self, *arguments, text=None):
        return subprocess.run([self.pavane, *arguments, "--format", "json"], input=text, capture_output=True,
                              text=True, check=False)

    def _compare(self, family, cases, flags, order, counts):
        with tempfile.TemporaryDirectory() as folder:
            paths = {seed: Path(folder, f"{seed}{case[0].suffix}") for seed, case in cases.items()}
            for seed, (protocol, _, claims) in cases.items():
                paths[seed].write_text(text_with(protocol, claims))
            done = self._pavane("check", folder, "--rules", *flags)
            if done.returncode not in range(4):
                self.findings.append(f"{family} {flags}: exit status {done.returncode}: {done.stderr}")
                return {}
            whole = json.loads(done.stdout)
            reports = {each["file"]: each for each in whole["errors"] + whole["protocols"]}
            for seed, (_, runs, claims) in cases.items():
                before = order if runs.automaton.reorderable or order == "sent by" else "written"
                for list_, text in self._faults(paths[seed], reports[str(paths[seed])], runs, claims, before, counts):
                    list_.append(f"--only properties --family {family} --seed {seed} --count 1, checked with {flags}\n"
                                 f"  {text}\n{paths[seed].read_text()}")
        return uses_in(done.stderr)

    def _faults(self, path, report, runs, claims, order, counts):
        if "obligations" not in report:
            yield self.findings, f"it is not read: {report['message']}"
            return
        for claim in claims:
            try:
                truths = {"property": claim.holds(runs.initial, runs.steps, order)}
            except TooLarge:
                continue
            if isinstance(claim, Property) and (vacuous := claim.is_vacuous(runs.steps)) is not None:
                truths["vacuity"] = not vacuous
            for kind, truth in truths.items():
                found = obligation_on(report, claim, kind) or {"id": claim, "verdict": "missing", "method": ""}
                counts[sort_of(claim) if kind == "property" else kind, found["verdict"]] += 1
                if found["verdict"] == "unknown":
                    if counts is self.counts:
                        yield self.undecided, f"{found['id']} is unknown, and {truth}: {found['method']}"
                elif found["verdict"] != ("holds" if truth else "fails"):
                    yield self.findings, f"{found['id']} {found['verdict']}, but enumeration says {truth}"
                elif kind == "property" and not truth and sort_of(claim) != "possible E":
                    if fault := self._fault_in_evidence(path, claim, runs, found["traces"][0], order, counts):
                        yield self.findings, f"the run of {found['id']} {fault}"

    def _fault_in_evidence(self, path, claim, runs, trace, order, counts):
        cycle = cycle_in(trace)
        if not ends_of(runs, trace):
            return "is no run"
        if not shows_fault(claim, runs, events_of(trace), cycle, order):
            return "does not break it"
        if isinstance(claim, Property) and claim.first and not any("mark" in step for step in trace):
            return "marks no event"
        if cycle is not None and counts is self.counts:
            counts[sort_of(claim), "cycles"] += 1
            replayed = json.loads(self._pavane("replay", str(path), "-", text=json.dumps(trace)).stdout)
            if not replayed["traces"][0].get("endless"):
                return f"is not accepted by replay: {replayed}"
        return None

    def share_unknown(self):
        verdicts = sum(count for (_, outcome), count in self.counts.items() if outcome != "cycles")
        return sum(count for (_, outcome), count in self.counts.items() if outcome == "unknown") / verdicts

    def table(self):
        outcomes = ("holds", "fails", "unknown", "cycles")
        rows = [f"{'':26}" + "".join(f"{outcome:>10}" for outcome in outcomes)]
        return "\n".join(rows + [f"{sort:26}" + "".join(f"{self.counts[sort, outcome]:10}" for outcome in outcomes)
                                 for sort in sorted({sort for sort, _ in self.counts})])


def compare_family(arguments, family, seeds, rules):
    campaign = PropertyCampaign(arguments.pavane, rules)
    campaign.run(family, seeds)
    findings = campaign.findings + (campaign.undecided if arguments.show_unknown else [])
    summary = f"{len(seeds)} protocols, {len(findings)} disagreements, {campaign.share_unknown():.2%} unknown"
    return ("\n".join([summary, campaign.table(), *findings[:arguments.show]]),
            len(findings) + (campaign.share_unknown() >= MOST_UNKNOWN))
