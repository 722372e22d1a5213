"""Sets the checker's report on one protocol against the enumeration."""
from collections import Counter
from typing import NamedTuple

from graphs import TooLarge
from traces import EVIDENCE

MOST_UNKNOWN = 0.01


class Disagreement(NamedTuple):
    kind: str
    what: str  # the same for all faults of one sort, so that shrinking can keep to it
    detail: str = ""


class Comparison:
    """`counts` is keyed by (kind, outcome), and counts protocols, except for the outcomes that count runs."""

    def __init__(self, oracle, report):
        self.oracle = oracle
        self.disagreements = []
        self.undecided = []  # the checker's unknowns, in the same form
        self.counts = Counter()
        if "obligations" not in report:
            self.disagreements.append(Disagreement("input", "is refused", report["message"]))
            return
        for kind, expectation in oracle.expectations.items():
            obligations = [each for each in report["obligations"] if each["kind"] == kind]
            self._count(kind, expectation, obligations)
            self._compare(kind, expectation, obligations)
            self._replay(kind, obligations)

    def _count(self, kind, expectation, obligations):
        verdicts = {each["verdict"] for each in obligations}
        self.undecided += [Disagreement(kind, "is unknown", describe(each))
                           for each in obligations if each["verdict"] == "unknown"]
        if "unknown" in verdicts and not (kind == "async-safe" and "fails" in verdicts):
            self.counts[kind, "unknown"] += 1
        elif expectation.unfinished and "fails" not in verdicts:
            self.counts[kind, "holds in bounds"] += 1
        elif verdicts:
            self.counts[kind, "fails" if "fails" in verdicts else "holds"] += 1

    def _compare(self, kind, expectation, obligations):
        for place in expectation.faults:
            if not any(place.covers(each) for each in obligations if each["verdict"] != "holds"):
                where = f"lines {sorted(place.lines) or 'any'}, role {place.role or 'any'}"
                self.disagreements.append(Disagreement(kind, "misses a fault", where))
        for each in obligations:
            if (each["verdict"] == "fails" and not expectation.unfinished
                    and not any(place.covers(each) for place in expectation.faults)):
                self.disagreements.append(Disagreement(kind, "fails without a fault", describe(each)))

    def _replay(self, kind, obligations):
        for each in obligations:
            if each["verdict"] == "fails" and kind in EVIDENCE:
                traces = each.get("traces")
                try:
                    shown = traces and self._is_shown(kind, each, traces)
                except TooLarge:
                    self.counts[kind, "runs too large"] += len(traces)
                    continue
                self.counts[kind, "runs replayed"] += len(traces or ())
                if not shown:
                    self.disagreements.append(Disagreement(kind, "is not shown by its runs", describe(each)))

    def _is_shown(self, kind, obligation, traces):
        return EVIDENCE[kind](self.oracle, obligation, traces)


def describe(obligation):
    runs = "".join(f"\n    run: {'; '.join(map(describe_step, trace))}" for trace in obligation.get("traces", ()))
    return f"line {obligation['line']}: {obligation['message']} ({obligation.get('method')}){runs}"


def describe_step(step):
    if "loop" in step:
        return f"{step['loop']} {list(step['parameters'].values())}"
    return f"{step['from']}->{step['to']} {step['label']}({', '.join(map(repr, step['payload'].values()))})"
