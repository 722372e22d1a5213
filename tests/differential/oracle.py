"""Every verdict on one protocol, by enumeration."""
from functools import cached_property

import data_faults
from expectation import Expectation
from graphs import TooLarge
from knowledge import history_sensitive
from overtaking import Overtaking
from queues import async_safe
from system import System


class Oracle:
    def __init__(self, runs, reorder):
        self.runs = runs
        self.system = System(runs)
        self.overtaking = Overtaking(runs) if reorder and runs.automaton.reorderable else None
        self.exhaustive = True  # False once the interleavings have outgrown the search for a forbidden run

    @cached_property
    def expectations(self):
        """By kind. The paper's sufficient conditions, which are about the shape of the automaton, are left out."""
        expected = {
            "deterministic": data_faults.deterministic(self.runs),
            "temporally-satisfiable": data_faults.temporally_satisfiable(self.runs),
            "invariant": data_faults.invariant(self.runs),
            "reachable": data_faults.reachable(self.runs),
            "history-sensitive": history_sensitive(self.runs),
        }
        realisable = self._realisable(bool(expected["invariant"].faults))
        expected["realisable"] = Expectation.of(realisable)
        implied = False if expected["temporally-satisfiable"].faults else realisable
        if implied and expected["invariant"].faults:
            implied = None  # they are taken to follow, but a search may find where the broken invariant ends the run
        expected["deadlock-free"] = Expectation.of(self._free_of(lambda: self.system.deadlocks, implied))
        expected["lock-free"] = Expectation.of(self._free_of(lambda: self.system.locks, implied))
        # The conditions for queues presuppose the other obligations.
        sound = realisable and not any(each.faults for each in expected.values())
        expected["async-safe"] = async_safe(self.runs) if sound else Expectation.of(None)
        return expected

    def allows(self, events):
        if self.runs.language.after(events) is not None:
            return True
        return bool(self.overtaking) and self.overtaking.allows(events)

    def _realisable(self, breaks_invariant):
        if self.system.follows_written_order():
            return True
        if not self.overtaking:
            return False
        included, self.exhaustive = self.overtaking.includes(self.system)
        if included and (breaks_invariant or not self.exhaustive):
            return None
        return included

    @staticmethod
    def _free_of(bad_states, implied):
        if implied:
            return True
        try:
            free = not bad_states()
        except TooLarge:
            return None
        return free or (None if implied is None else False)
