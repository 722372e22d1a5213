"""A quick slice of scripts/differential --only data."""
import os
import unittest
from collections import Counter

from data_verdicts import DataCampaign
from random_data_sorts import THEMES


class Data(unittest.TestCase):
    def test_verdicts_agree_with_enumeration(self):
        counts = Counter()
        for theme in THEMES:
            with self.subTest(theme=theme):
                campaign = DataCampaign(os.environ["PAVANE"], theme, range(8))
                self.assertEqual("".join(campaign.explanations(1)), "")
                self.assertGreater(campaign.counts["fails"], 0)
                counts += campaign.counts
        self.assertLess(counts["unknown"], counts.total() / 100)
