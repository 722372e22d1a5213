#!/usr/bin/env python3
"""Plants one slip at a time in the sample protocols, and counts how many `pavane fix` mends."""
import argparse
import json
import os
import random
import re
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUILD = Path(os.environ.get("PAVANE_BUILD") or ROOT / "build")
FOLDERS = (ROOT / "protocols", ROOT / "protocols" / "real", ROOT / "tests" / "models")
# For each kind of slip: what it looks for in a message or a `continue`, and what may take its place.
SLIPS = {
    "strictness": [(r" <= ", " < "), (r" < ", " <= "), (r" >= ", " > "), (r" > ", " >= ")],
    "relation": [(r" <=? ", " > "), (r" >=? ", " < "), (r" = (?=[^{}]*[}\"])", " <> "), (r" <> ", " = ")],
    "operator": [(r" \+ ", " - "), (r" - ", " + "), (r" && ", " || "), (r" \|\| ", " && ")],
    "lost offset": [(r" [+-] 1\b", "")],
    "lost guard": [(r' @"[^"\n]*"', ""), (r' && [^&|(){}"]+(?=[}"])', "")],
    "lost message": [(r"(?m)^ *\w+\(\) from \w+ to \w+;$", "")],
    "lost receiver": [(r", \w+(?=;)", "")],
}


def slips(text: str) -> Iterator[tuple[str, str]]:
    """Each way to spoil the text, with its kind. What the protocol claims is left alone, as a repair leaves it."""
    def is_open(start: int) -> bool:
        line = text[text.rfind("\n", 0, start) + 1:].split("\n")[0]
        return bool(re.search(r"\bfrom\b|\bcontinue\b|^\s*@", line)) and not re.search(r"//|\bproperty\b|\brec\b", line)

    for kind, changes in SLIPS.items():
        for pattern, replacement in changes:
            for found in re.finditer(pattern, text):
                if is_open(found.start()):
                    yield kind, text[:found.start()] + replacement + text[found.end():]
    for found in re.finditer(r"(?<=[<>=+-] )\d+\b(?!\.)", text):
        for step in (-1, 1):
            if is_open(found.start()):
                yield "number", text[:found.start()] + str(int(found[0]) + step) + text[found.end():]


def run(pavane: str, *arguments: str | Path, stdin: str = "") -> subprocess.CompletedProcess[str]:
    return subprocess.run([pavane, *arguments], input=stdin, capture_output=True, text=True, check=False)


def same_meaning(pavane: str, original: Path, repaired: Path) -> bool:
    """Whether their automata have the same transitions, with assertions that are written alike or are equivalent."""
    def transitions(path: Path) -> list[dict[str, object]]:
        drawn = run(pavane, "graph", path, "--format", "json")
        return list(json.loads(drawn.stdout)["transitions"]) if drawn.returncode == 0 else []

    def bare(transition: dict[str, object]) -> dict[str, object]:
        return {key: value for key, value in transition.items() if key not in ("assertion", "line", "column")}

    if original.read_text().split() == repaired.read_text().split():
        return True
    before, after = transitions(original), transitions(repaired)
    if not before or list(map(bare, before)) != list(map(bare, after)):
        return False
    for old, new in ((a.get("assertion"), b.get("assertion")) for a, b in zip(before, after)):
        names = set(re.findall(r"[A-Za-z_]\w*", f"{old} {new}")) - {"true", "false"}
        script = "".join(f"let {name}: int\n" for name in names) + f"valid ({old}) = ({new})\n"
        if old != new and not re.search(r"(?m)^valid\b", run(pavane, "repl", stdin=script).stdout):
            return False
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, default=FOLDERS, metavar="DIR", help="of the protocols")
    parser.add_argument("--pavane", default=str(BUILD / "pavane"), metavar="PATH")
    parser.add_argument("--count", type=int, default=200, help="slips that `check` catches")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="save here the protocols that are not mended")
    arguments = parser.parse_args()
    paths = [path for folder in arguments.folders for path in sorted(folder.glob("*.scr"))
             if "expect: verified" in path.read_text()]
    planted = [(path, kind, text) for path in paths for kind, text in slips(path.read_text())]
    random.Random(arguments.seed).shuffle(planted)
    counts: dict[str, Counter[str]] = {"caught": Counter(), "repaired": Counter(), "as it was": Counter()}
    with tempfile.TemporaryDirectory() as folder:
        for index, (path, kind, text) in enumerate(planted):
            if counts["caught"].total() == arguments.count:
                break
            (spoilt := Path(folder) / path.name).write_text(text)
            if run(arguments.pavane, "check", "--timeout", "10", spoilt).returncode != 1:
                continue
            counts["caught"][kind] += 1
            if run(arguments.pavane, "fix", "--timeout", "20", spoilt).returncode == 0:
                counts["repaired"][kind] += 1
                counts["as it was"][kind] += same_meaning(arguments.pavane, path, spoilt)
            elif arguments.keep:
                arguments.keep.mkdir(parents=True, exist_ok=True)
                (arguments.keep / f"{index}-{path.name}").write_text(text)
    print(f"{'slip':16}" + "".join(f"{title:>12}" for title in counts))
    for kind in sorted(counts["caught"]):
        print(f"{kind:16}" + "".join(f"{column[kind]:12}" for column in counts.values()))
    print(f"{'all':16}" + "".join(f"{column.total():12}" for column in counts.values()))


if __name__ == "__main__":
    main()
