"""Counts how often each proof rule fires, and remembers which have been tried switched off."""
import re
import subprocess
from collections import Counter
from pathlib import Path

CASES = Path(__file__).parent.parent / "cases"
STATUS = {"verified": 0, "violated": 1, "error": 2, "unknown": 3}


def flags_without(name):
    """Without a rule, much is searched for in vain. That may end as unknown, and need not take long to."""
    return ["--without-rule", name, "--timeout", "2"]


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


def compare_cases(arguments):
    """Some rules need what no random protocol has. Without any rule, a case has its stated verdict or is unknown."""
    wrong = []
    for path in sorted(CASES.glob("*.scr")):
        text = path.read_text(encoding="utf-8")
        flags = re.search(r"// flags: (.*)", text)
        command = [arguments.pavane, "check", path, "--rules", *(flags[1].split() if flags else [])]
        uses = uses_in(subprocess.run(command, capture_output=True, text=True, check=False).stderr)
        arguments.rules.note(uses)
        for name in arguments.rules.to_switch_off(uses):
            done = subprocess.run([*command, *flags_without(name)], capture_output=True, text=True, check=False)
            arguments.rules.note(uses_in(done.stderr))
            if done.returncode not in (STATUS[re.search(r"// expect: (\w+)", text)[1]], STATUS["unknown"]):
                wrong.append(f"{path.name} has exit status {done.returncode} without {name}")
    print(f"cases: {len(wrong)} disagreements", *wrong, sep="\n", flush=True)
    return len(wrong)
