"""The long run: compares Pavane with enumeration on random protocols, and requires that every proof rule fires."""
import argparse
import os
import sys
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from typing import Callable, NamedTuple

import data_verdicts
import projections
import properties
import verdicts
import versions
from rules import Rules, compare_cases


class Part(NamedTuple):
    compare: Callable  # (arguments, family, seeds, rules) -> (its text, how many faults it found)
    sizes: dict  # how many protocols of each family


PARTS = {"verdicts": Part(verdicts.compare_family, verdicts.LONG_RUN),
         "projections": Part(projections.compare_family, projections.LONG_RUN),
         "properties": Part(properties.compare_family, properties.LONG_RUN),
         "versions": Part(versions.compare_family, versions.LONG_RUN),
         "data": Part(data_verdicts.compare_family, data_verdicts.LONG_RUN),
         "cases": Part(compare_cases, {"cases": 0})}


def run_part(arguments, name, family):
    part, rules = PARTS[name], Rules(arguments.rule_trials)
    seeds = range(arguments.seed, arguments.seed + (arguments.count or part.sizes[family]))
    try:
        text, faults = part.compare(arguments, family, seeds, rules)
    except Exception:  # the other parts take an hour, and their results are still wanted
        text, faults = traceback.format_exc(), 1
    print(f"== {name}, {family}\n{text}\n", flush=True)
    return faults, rules


def rule_table(uses, tried):
    rows = [f"{'rule':32}{'fired':>12}{'batches without':>18}"]
    return "\n".join(rows + [f"{name:32}{count:12}{tried[name]:18}" for name, count in sorted(uses.items())])


def parse_arguments():
    parser = argparse.ArgumentParser(prog="scripts/differential", description=__doc__)
    parser.add_argument("--pavane", default=os.environ.get("PAVANE"), required="PAVANE" not in os.environ,
                        help="the program to test (default: $PAVANE)")
    parser.add_argument("--only", choices=PARTS, action="append", help="default: all")
    parser.add_argument("--family", action="append", help="default: all that each part has",
                        choices=list({family: None for part in PARTS.values() for family in part.sizes}))
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, help="protocols in each family (default: from 60 to 10,000)")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="families at a time (default: one a core)")
    parser.add_argument("--show", type=int, default=2, help="how many disagreements of each sort to shrink and print")
    parser.add_argument("--show-unknown", action="store_true", help="treat `unknown` as a disagreement")
    parser.add_argument("--rule-trials", type=int, default=1, metavar="N",
                        help="repeat with each proof rule off, for a family's first N batches in which it fires")
    return parser.parse_args()


def main():
    arguments = parse_arguments()
    chosen = [(name, family) for name in arguments.only or PARTS for family in PARTS[name].sizes
              if family in (arguments.family or [family])]
    if not chosen:
        sys.exit("error: that part has no such family")
    faults, uses, tried = 0, Counter(), Counter()
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for job in [pool.submit(run_part, arguments, *each) for each in chosen]:
            found, rules = job.result()
            faults += found
            uses.update(rules.uses)
            tried.update(rules.tried)
    if uses:
        print(rule_table(uses, tried))
    if not (arguments.only or arguments.family or arguments.count) and (idle := [n for n in uses if not uses[n]]):
        print("these rules never fired:", *sorted(idle))
        faults += len(idle)
    print(f"{faults} faults")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
