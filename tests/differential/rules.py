"""Counts how often each proof rule fires, and remembers which have been tried switched off."""
import json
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


def verdicts_on(arguments, path, *more):
    """The exit status, and the verdict of each obligation that is decided."""
    flags = re.search(r"// flags: (.*)", path.read_text(encoding="utf-8"))
    done = subprocess.run([arguments.pavane, "check", path, "--rules", "--format", "json",
                           *(flags[1].split() if flags else []), *more], capture_output=True, text=True, check=False)
    arguments.rules.note(uses := uses_in(done.stderr))
    return done.returncode, uses, {(protocol["name"], each["id"]): each["verdict"]
                                   for protocol in json.loads(done.stdout)["protocols"]
                                   for each in protocol["obligations"] if each["verdict"] != "unknown"}


def compare_cases(arguments):
    """Some rules need what no random protocol has. Without any rule, an obligation keeps its verdict or is unknown."""
    wrong = []
    for path in sorted(CASES.glob("*.scr")):
        status, uses, verdicts = verdicts_on(arguments, path)
        if status != STATUS[re.search(r"// expect: (\w+)", path.read_text(encoding="utf-8"))[1]]:
            wrong.append(f"{path.name} has exit status {status}")
        for name in arguments.rules.to_switch_off(uses):
            wrong += [f"in {path.name}, {key[1]} {verdict} without {name}"
                      for key, verdict in verdicts_on(arguments, path, *flags_without(name))[2].items()
                      if verdicts.get(key, verdict) != verdict]
    print(f"cases: {len(wrong)} disagreements", *wrong, sep="\n", flush=True)
    return len(wrong)
