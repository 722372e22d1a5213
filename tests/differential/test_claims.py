"""A quick slice of scripts/differential --only properties."""
import os
import unittest

from claims import PATTERNS
from compare import MOST_UNKNOWN
from properties import PropertyCampaign

SLICE = {"automata": 12, "reordered": 12, "refined": 18, "asserted": 9, "counting": 36}


class Properties(unittest.TestCase):
    def test_every_pattern_agrees_with_enumeration(self):
        campaign = PropertyCampaign(os.environ["PAVANE"])
        for family, count in SLICE.items():
            campaign.run(family, range(count))
        self.assertEqual("\n".join(campaign.findings[:2]), "")
        self.assertLess(campaign.share_unknown(), MOST_UNKNOWN, campaign.undecided[:2])
        for sort in (*(pattern.format("E", "F") for pattern in PATTERNS), "assert", "measure", "vacuity"):
            with self.subTest(sort=sort):
                self.assertGreater(min(campaign.counts[sort, "holds"], campaign.counts[sort, "fails"]), 2)
        self.assertGreater(min(campaign.counts["ends", "cycles"], campaign.counts["E leads to F", "cycles"]), 5)
