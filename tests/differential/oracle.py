"""Every verdict on one protocol, by enumeration. No verdict is inferred from another."""
from functools import cached_property

import data_faults
from commuting import Commuting
from expectation import Expectation
from graphs import TooLarge, closure
from knowledge import history_sensitive
from overtaking import Overtaking
from queues import Simulation
from system import System


class Oracle:
    def __init__(self, runs, reorder, network="fifo"):
        self.runs = runs
        self.system = System(runs)
        self.simulation = Simulation(self.system, network)
        self.overtaking = None
        if reorder and runs.automaton.reorderable:
            self.overtaking = Commuting(self.simulation) if runs.automaton.has_par else Overtaking(runs)

    @cached_property
    def expectations(self):
        """By kind. The paper's sufficient conditions, which are about the shape of the automaton, are left out."""
        return {
            "deterministic": data_faults.deterministic(self.runs),
            "temporally-satisfiable": data_faults.temporally_satisfiable(self.runs),
            "invariant": data_faults.invariant(self.runs),
            "reachable": data_faults.reachable(self.runs),
            "history-sensitive": history_sensitive(self.runs),
            "realisable": Expectation.of(self._realisable()),
            "deadlock-free": Expectation.of(unless_too_large(lambda: not self.system.deadlocks)),
            "lock-free": Expectation.of(unless_too_large(self._lock_free)),
            "async-safe": Expectation.of(self.simulation.is_safe()),
        }

    def allows(self, events):
        if self.runs.language.after(events) is not None:
            return True
        return bool(self.overtaking) and self.overtaking.allows(events)

    @cached_property
    def _strays(self):
        """Under [Pass]: (states of the system just after a run that the protocol forbids, are those all?)"""
        return (set(), True) if self.system.follows_written_order() else self.overtaking.strays(self.system)

    def _realisable(self):
        if not self.overtaking:
            return self.system.follows_written_order()
        states, complete = self._strays
        return False if states else complete or None

    def _lock_free(self):
        """A role that [Pass] lets the others overtake for ever is not locked: the protocol itself makes it wait."""
        if self.system.deadlocks or not self.system.locks or not self.overtaking:
            return not self.system.locks
        states, complete = self._strays
        astray = closure(states, lambda state: [after for _, after in self.system.graph[state]])
        return False if astray & self.system.locks else complete or None


def unless_too_large(decide):
    try:
        return decide()
    except TooLarge:
        return None
