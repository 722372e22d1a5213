"""Sets `pavane replay` against enumeration, on random walks that may end in a wrong step.

For a longer run, PAVANE_SEEDS gives the number of protocols in each family.
"""
import json
import os
import random
import re
import subprocess
import tempfile
import unittest
from collections import Counter
from pathlib import Path

from families import FAMILIES, generate
from graphs import TooLarge
from oracle import Oracle
from runs import Event

SEEDS = int(os.environ.get("PAVANE_SEEDS", 60))
WALKS = 12
LONGEST = 10


def near_misses(event):
    """The same message with one value changed."""
    for index, value in enumerate(event.values):
        other = not value if isinstance(value, bool) else value + ("x" if isinstance(value, str) else 1)
        yield Event(event.label, (*event.values[:index], other, *event.values[index + 1:]))


def alphabet(runs):
    taken = {step.event for steps in runs.steps.values() for step, _ in steps if step.event}
    return sorted(taken.union(*map(near_misses, taken)))


def walk(rng, oracle, events):
    """(events, whether the last is refused). It mostly goes on with an allowed event, and stops at a refused one."""
    trace = []
    while len(trace) < LONGEST:
        tried = rng.sample(events, 1 if rng.random() < 0.15 else min(len(events), 20))
        allowed = next((event for event in tried if oracle.allows([*trace, event])), None)
        if not allowed:
            return [*trace, tried[0]], True
        trace.append(allowed)
    return trace, False


def step_of(event):
    return {"from": event.label.sender, "to": event.label.receiver, "label": event.label.tag, "payload": event.values}


class Replay(unittest.TestCase):
    def replayed(self, protocol, traces, reorder):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "p" + protocol.suffix)
            path.write_text(protocol.text)
            done = subprocess.run([os.environ["PAVANE"], "replay", path, "-", "--format", "json",
                                   *([] if reorder else ["--no-pass"])], capture_output=True, text=True, check=False,
                                  input=json.dumps([[step_of(event) for event in trace] for trace in traces]))
        self.assertIn(done.returncode, (0, 1, 3), protocol.text + done.stdout + done.stderr)
        return json.loads(done.stdout)["traces"]

    def compare(self, family, seed, reorder, counts):
        protocol, runs = generate(family, seed)
        oracle, rng, events = Oracle(runs, reorder), random.Random(seed), alphabet(runs)
        try:
            walks = [walk(rng, oracle, events) for _ in range(WALKS if events else 0)]
        except TooLarge:
            return
        walks += [(trace[:-1], False) for trace, refused in walks if refused]
        for (trace, refused), result in zip(walks, self.replayed(protocol, [trace for trace, _ in walks], reorder)):
            expected = ("refused", len(trace)) if refused else ("allowed", None)
            if result["verdict"] == "undecided" and reorder and re.search(r"\bpar\b", protocol.text):
                # Overtaking is not followed there, so it may give up at the first step that is out of order.
                self.assertIn("would have to overtake", result["message"])
                self.assertGreater(len(runs.automaton.roles), 3)
                first = next(n for n in range(len(trace) + 1) if runs.language.after(trace[:n]) is None)
                expected = ("undecided", first)
            self.assertEqual((result["verdict"], result.get("step")), expected,
                             f"\n{protocol.text}\n{json.dumps([step_of(event) for event in trace])}\n{result}")
            counts["overtaking" if not refused and runs.language.after(trace) is None else result["verdict"]] += 1

    def test_it_refuses_exactly_the_first_step_that_no_run_has(self):
        counts = Counter()
        for family, reorder in (*((family, True) for family in FAMILIES), ("reordered", False)):
            for seed in range(SEEDS):
                with self.subTest(family=family, seed=seed, reorder=reorder):
                    self.compare(family, seed, reorder, counts)
        for outcome in ("allowed", "refused", "overtaking"):
            self.assertGreater(counts[outcome], SEEDS)
