"""A quick slice of scripts/differential --only versions."""
import os
import unittest
from itertools import product

from compare import MOST_UNKNOWN
from versions import VersionCampaign

SLICE = {"automata": 20, "reordered": 10, "refined": 30, "asserted": 15, "hinting": 6}


class Versions(unittest.TestCase):
    def test_diff_and_conform_agree_with_the_enumerated_views(self):
        campaign = VersionCampaign(os.environ["PAVANE"])
        for family, count in SLICE.items():
            campaign.run(family, range(count))
        self.assertEqual("\n".join(campaign.findings[:2]), "")
        self.assertLess(campaign.share_unknown(), MOST_UNKNOWN)
        self.assertGreater(campaign.uses["no-new-runs"], 0)
        for outcome in product(("diff", "conform", "local"), ("holds", "fails")):
            self.assertGreater(campaign.counts[outcome], 10, outcome)
        for verdict in ("holds", "fails"):
            self.assertGreater(campaign.counts["conform early", verdict], 4, verdict)
