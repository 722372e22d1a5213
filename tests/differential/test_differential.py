"""A quick slice of scripts/differential."""
import os
import unittest

from campaign import Campaign

SLICE = {"automata": 600, "reordered": 200, "refined": 200, "asserted": 100}


class Differential(unittest.TestCase):
    def test_verdicts_agree_with_enumeration(self):
        for family, count in SLICE.items():
            with self.subTest(family=family):
                campaign = Campaign(os.environ["PAVANE"])
                campaign.run(family, range(count))
                self.assertEqual("\n".join(campaign.explanations(1)), "")
                for outcome in ("holds", "fails"):
                    self.assertGreater(campaign.counts["realisable", outcome], count // 20)
