"""Counts how often each proof rule fires, and remembers which have been tried switched off."""
import re
from collections import Counter


def uses_in(log):
    """From the standard error of `pavane check --rules`."""
    line = re.search(r"^rules:(.*)$", log, re.MULTILINE)
    return {name: int(count) for name, count in re.findall(r"(\S+)=(\d+)", line[1])} if line else {}


class Rules:
    def __init__(self, trials):
        """Each rule is switched off for the first `trials` batches in which it fires."""
        self.trials = trials
        self.uses = Counter()
        self.tried = Counter()

    def note(self, uses):
        self.uses.update(uses)

    def to_switch_off(self, uses):
        names = [name for name, count in uses.items() if count and self.tried[name] < self.trials]
        self.tried.update(names)
        return names

    def never_fired(self):
        return [name for name, count in sorted(self.uses.items()) if not count]

    def table(self):
        rows = [f"{'rule':32}{'fired':>12}{'batches without':>18}"]
        rows += [f"{name:32}{count:12}{self.tried[name]:18}" for name, count in sorted(self.uses.items())]
        return "\n".join(rows)
