"""Checks protocols whose verdicts are known under random time limits. Each run must give a report, and either that
verdict or `unknown`."""
import argparse
import json
import os
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from rules import CASES, STATUS


def late_dead_branch(loops):
    """Its only fault is the last thing to be looked at."""
    loop = """rec L{0} [i{0}<A>: int = 0] {{ choice at A {{
              more{0}() from A to B; @"i{0} < 3" continue L{0} [i{0} + 1]; }}
              or {{ done{0}() from A to B; @"i{0} >= 3" }} }}\n"""
    return ("// expect: violated\nglobal protocol P(role A, role B) {\n" + "".join(map(loop.format, range(loops)))
            + 'choice at A { fine() from A to B; } or { dead() from A to B; @"i0 > 3" } }')


def known_protocols():
    """Those that keep the solver busy, and so are the likeliest to be interrupted."""
    paths = [path for path in sorted(CASES.glob("*.scr")) if re.match("hard-|loop-|know-|progress-", path.name)]
    texts = [text for text in map(Path.read_text, paths) if "// flags:" not in text and "expect: error" not in text]
    return texts + [late_dead_branch(loops) for loops in (3, 30, 300)] * (len(texts) // 6)


def outcome(pavane, text, seconds):
    with tempfile.NamedTemporaryFile("w", suffix=".scr") as file:
        file.write(text)
        file.flush()
        done = subprocess.run([pavane, "check", file.name, "--format", "json", "--timeout", f"{seconds:.4f}"],
                              capture_output=True, text=True, check=False)
    expected = re.search(r"// expect: (\w+)", text)[1]
    try:
        verdict = json.loads(done.stdout)["verdict"]
    except ValueError:
        verdict = "no report"
    if verdict in (expected, "unknown") and done.returncode == STATUS[verdict]:
        return verdict
    return f"WRONG: {verdict}, exit status {done.returncode}, --timeout {seconds:.4f}\n{done.stderr}{text[:400]}"


def outcomes(pavane, runs, longest, at_once, seed=0):
    rng, texts = random.Random(seed), known_protocols()
    trials = [(rng.choice(texts), longest * 300 ** -rng.random()) for _ in range(runs)]
    with ThreadPoolExecutor(at_once) as pool:
        return Counter(pool.map(lambda trial: outcome(pavane, *trial), trials))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pavane", default=os.environ.get("PAVANE"), required="PAVANE" not in os.environ)
    parser.add_argument("--runs", type=int, default=500)
    parser.add_argument("--longest", type=float, default=3, help="the longest time limit, in seconds")
    parser.add_argument("--at-once", type=int, default=2 * os.cpu_count(), help="enough to keep the machine busy")
    arguments = parser.parse_args()
    counts = outcomes(arguments.pavane, arguments.runs, arguments.longest, arguments.at_once)
    for what, count in counts.most_common():
        print(count, what)
    return 0 if counts.keys() <= {"verified", "violated", "unknown"} else 1


if __name__ == "__main__":
    sys.exit(main())
