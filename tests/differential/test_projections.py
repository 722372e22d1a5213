"""A quick slice of scripts/differential --only projections."""
import os
import unittest

from projections import ProjectionCampaign

SLICE = {"automata": 60, "refined": 50, "asserted": 30}


class Projections(unittest.TestCase):
    def test_machines_have_the_traces_of_the_views(self):
        for family, count in SLICE.items():
            with self.subTest(family=family):
                campaign = ProjectionCampaign(os.environ["PAVANE"], family, range(count))
                self.assertEqual("\n".join(campaign.explanations(1)), "")
                self.assertGreater(campaign.counts["exact"], 2 * count)
                self.assertEqual(campaign.counts["approximate"] + campaign.counts["given up"], 0)
                self.assertEqual(campaign.counts["lenient"] > 0, family != "automata")
