"""A quick slice of the differential tests. scripts/differential runs a long one."""
import os
import unittest

from campaign import Campaign

SYSTEM_KINDS = ("deterministic", "realisable", "deadlock-free", "lock-free", "async-safe")
VALUE_KINDS = ("temporally-satisfiable", "invariant", "reachable", "history-sensitive")


class DifferentialTest(unittest.TestCase):
    def assert_agrees(self, family, count, kinds):
        campaign = Campaign(os.environ["PAVANE"])
        campaign.run(family, range(count))
        print(f"\n{family}: {count} protocols\n{campaign.table()}")
        if campaign.findings:
            self.fail("\n".join(campaign.explanations(most=1)))
        # Agreement means little unless both verdicts occur and few answers are unknown.
        for kind in kinds:
            with self.subTest(kind):
                self.assertGreater(campaign.counts[kind, "holds"], 0)
                self.assertGreater(campaign.counts[kind, "fails"], 0)
                self.assertLess(campaign.counts[kind, "unknown"], count / 10)

    def test_plain_automata(self):
        self.assert_agrees("automata", 600, SYSTEM_KINDS)

    def test_plain_scribble_with_overtaking(self):
        self.assert_agrees("reordered", 200, SYSTEM_KINDS)

    def test_refined_scribble(self):
        self.assert_agrees("refined", 150, SYSTEM_KINDS + VALUE_KINDS)

    def test_asserted_automata(self):
        self.assert_agrees("asserted", 80, SYSTEM_KINDS + VALUE_KINDS)


if __name__ == "__main__":
    unittest.main()
