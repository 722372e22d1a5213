"""`well-sequenced` and `well-branched` agree with their definitions. PAVANE_SEEDS asks for a longer run."""
import json
import os
import random
import subprocess
import tempfile
import unittest
from collections import Counter
from pathlib import Path

import paper_conditions as paper
from families import enumerate_runs
from graphs import TooLarge
from random_automata import plain_automaton
from random_scribble import RandomScribble

SEEDS = int(os.environ.get("PAVANE_SEEDS", 400))
CONDITIONS = {"well-sequenced": paper.well_sequenced, "well-branched": paper.well_branched}


def random_cases(make):
    protocols = (make(random.Random(seed)) for seed in range(SEEDS))
    return [(protocol, runs) for protocol in protocols if (runs := enumerate_runs(protocol))]


def automaton(rng):
    return plain_automaton(rng, "ABCDE"[:rng.choice((3, 3, 4, 4, 5))])


def scribble(rng):
    return RandomScribble(rng, "ABCDE"[:rng.choice((3, 4, 4, 5))], False, rng.choice((0.6, 0.9, 1))).protocol()


def verdicts(protocols, flags):
    """For each protocol, the worst verdict of each condition."""
    with tempfile.TemporaryDirectory() as folder:
        for index, protocol in enumerate(protocols):
            Path(folder, f"{index:06}{protocol.suffix}").write_text(protocol.text)
        command = [os.environ["PAVANE"], "check", folder, "--format", "json", *flags]
        report = json.loads(subprocess.run(command, capture_output=True, text=True, check=False).stdout)
    assert len(report["protocols"]) == len(protocols), report["errors"]
    return [{kind: max((o["verdict"] for o in protocol["obligations"] if o["kind"] == kind), default="holds",
                       key=("holds", "unknown", "fails").index) for kind in CONDITIONS}
            for protocol in report["protocols"]]


class PaperConditionsTest(unittest.TestCase):
    def assert_agrees(self, cases, graph_of, *flags):
        counts, wrong = Counter(), []
        for (protocol, runs), found in zip(cases, verdicts([protocol for protocol, _ in cases], flags)):
            for kind, condition in CONDITIONS.items():
                try:
                    # Like branches may be taken either way, so they make no one interleaving.
                    if graph_of is paper.interleaved_graph and not paper.is_deterministic(paper.written_graph(runs)):
                        continue
                    expected = "holds" if condition(graph_of(runs)) else "fails"
                except TooLarge:
                    continue
                counts[kind, found[kind]] += 1
                if found[kind] not in (expected, "unknown"):
                    wrong.append(f"{kind} {expected} by definition, but was {found[kind]}:\n{protocol.text}")
        print(f"\n{self.id()}: {sorted(counts.items())}")
        self.assertFalse(len(wrong), "\n".join(sorted(wrong, key=len)[:3]))
        for kind in CONDITIONS:
            self.assertGreater(min(counts[kind, "holds"], counts[kind, "fails"]), len(cases) / 50)
            self.assertLess(counts[kind, "unknown"], len(cases) / 50)

    def test_automata(self):
        self.assert_agrees(random_cases(automaton), paper.written_graph)

    def test_scribble_as_written(self):
        self.assert_agrees(random_cases(scribble), paper.written_graph, "--no-pass")

    def test_scribble_interleaved(self):
        self.assert_agrees(random_cases(scribble), paper.interleaved_graph)
