"""The runs of a protocol with `par`, when messages that share no role may come in either order: those in which the
roles' views fit one run."""
from overtaking import Reordering
from queues import MOST_UNEXPLAINED


class Commuting(Reordering):
    def __init__(self, simulation):
        self.simulation = simulation
        self.initial = simulation.initial[2]

    def after(self, explanations, event):
        for role in event.label.roles:
            explanations = self.simulation.explained(explanations, self.simulation.index[role], event)
        return explanations

    def is_within_bounds(self, explanations):
        return all(len(events) <= MOST_UNEXPLAINED for _, done in explanations for events in done)
