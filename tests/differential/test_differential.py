"""A quick slice of scripts/differential --only verdicts."""
import os
import subprocess
import unittest

from rules import CASES, STATUS, Rules
from time_limits import outcomes
from verdicts import Campaign

SLICE = {"automata": 420, "reordered": 150, "refined": 150, "asserted": 90, "concurrent": 90}


class Differential(unittest.TestCase):
    def test_verdicts_agree_with_enumeration(self):
        rules = Rules(trials=1)
        for family, count in SLICE.items():
            with self.subTest(family=family):
                campaign = Campaign(os.environ["PAVANE"], rules=rules)
                campaign.run(family, range(count))
                self.assertEqual("\n".join(campaign.explanations(1)), "")
                for kind in ("realisable", "lock-free"):
                    for outcome in ("holds", "fails"):
                        self.assertGreater(campaign.counts[kind, outcome], count // 20)
                # A slice is too small to measure the long run's ceiling, but would show a slide.
                self.assertEqual(campaign.too_often_unknown(slack=0.02), [])

    def test_a_time_limit_costs_no_more_than_an_unknown(self):
        self.assertEqual([each for each in outcomes(os.environ["PAVANE"], 40, 1, 2) if each not in STATUS], [])

    def test_the_papers_conditions_stay_warnings_if_realisable_is_cut_off(self):
        """Without the rule, the search for a proof goes on until the time limit."""
        done = subprocess.run([os.environ["PAVANE"], "check", CASES / "branch-told-by-earlier-value.scr",
                               "--timeout", "1", "--without-rule", "inductive-invariant"],
                              capture_output=True, check=False)
        self.assertEqual(done.returncode, STATUS["unknown"])
