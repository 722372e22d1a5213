"""Counts how often each proof rule fires, and remembers which have been tried switched off."""
import json
import re
import subprocess
from collections import Counter
from pathlib import Path

CASES = Path(__file__).parent.parent / "cases"
CASES_FOR_A_BATCH = 3  # on which a rule is switched off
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


def verdicts_on(pavane, path, *more):
    """The exit status, the uses of the rules, and the verdict of each obligation that is decided."""
    flags = re.search(r"// flags: (.*)", path.read_text(encoding="utf-8"))
    done = subprocess.run([pavane, "check", path, "--rules", "--format", "json",
                           *(flags[1].split() if flags else []), *more], capture_output=True, text=True, check=False)
    decided = {(protocol["name"], each["id"]): each["verdict"] for protocol in json.loads(done.stdout)["protocols"]
               for each in protocol["obligations"] if each["verdict"] != "unknown"}
    return done.returncode, uses_in(done.stderr), decided


def compare_cases(arguments, _family, _seeds, rules):
    """Some rules need what no random protocol has. Without any rule, an obligation keeps its verdict or is unknown."""
    paths, wrong = sorted(CASES.glob("*.scr")), []
    rules.trials *= CASES_FOR_A_BATCH
    for path in paths:
        status, uses, verdicts = verdicts_on(arguments.pavane, path)
        rules.note(uses)
        if status != STATUS[re.search(r"// expect: (\w+)", path.read_text(encoding="utf-8"))[1]]:
            wrong.append(f"{path.name} has exit status {status}")
        for name in rules.to_switch_off(uses):
            _, other_uses, others = verdicts_on(arguments.pavane, path, *flags_without(name))
            rules.note(other_uses)
            wrong += [f"in {path.name}, {key[1]} {verdict} without {name}"
                      for key, verdict in others.items() if verdicts.get(key, verdict) != verdict]
    return "\n".join([f"{len(paths)} protocols, {len(wrong)} disagreements", *wrong]), len(wrong)
