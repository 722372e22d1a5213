#!/usr/bin/env python3
"""Prints a protocol of a given family and size: workloads.py FAMILY N"""
import sys
from collections.abc import Callable, Iterable


def protocol(roles: Iterable[str], lines: Iterable[str]) -> str:
    return f"global protocol P({', '.join(f'role {r}' for r in roles)}) {{\n" + "\n".join(lines) + "\n}\n"


def chain(n: int) -> str:
    """n refined messages, each depending on the last. Verified."""
    return protocol("AB", ["m0(x0: int{x0 > 0}) from A to B;"] + [
        f"m{i}(x{i}: int{{x{i} > x{i - 1}}}) from {'AB'[i % 2]} to {'BA'[i % 2]};" for i in range(1, n)])


def choices(n: int) -> str:
    """n plain choices in a row, 2^n paths, a third role told each time. Verified."""
    return protocol("ABC", [
        f"choice at A {{ l{i}() from A to B; l{i}() from B to C; }} or {{ r{i}() from A to B; r{i}() from B to C; }}"
        f" ack{i}() from C to A;" for i in range(n)])


def guarded(n: int) -> str:
    """n choices in a row, each guarded by a fresh value. Verified."""
    return protocol("AB", [
        f"v{i}(x{i}: int) from A to B; choice at B {{ l{i}(a{i}: unit{{x{i} < {i}}}) from B to A; }}"
        f" or {{ r{i}(b{i}: unit{{x{i} >= {i}}}) from B to A; }}" for i in range(n)])


def wide(n: int) -> str:
    """One choice of n guarded branches that cover the range. Verified."""
    return protocol("AB", [f"v(x: int{{0 <= x && x < {n}}}) from A to B;", "choice at B " + " or\n".join(
        f"{{ b{i}(y{i}: int{{x = {i} && y{i} > x}}) from B to A; }}" for i in range(n))])


def ring(n: int) -> str:
    """n roles pass a growing value round, for ever. Verified."""
    hops = [f"m{i}(x{i}: int{{x{i} >= {f'x{i - 1}' if i else 'top'}}}) from R{i} to R{(i + 1) % n};" for i in range(n)]
    return protocol([f"R{i}" for i in range(n)], ["rec L [top<R0>: int = 0] {", *hops, f"continue L [x{n - 1}];", "}"])


def loops(n: int) -> str:
    """n counted loops in a row, no invariant declared. Verified."""
    return protocol("AB", [
        f"rec L{i} [c{i}<A>: int = 0] {{ choice at A {{ more{i}(m{i}: unit{{c{i} < 5}}) from A to B;"
        f" continue L{i} [c{i} + 1]; }} or {{ done{i}(d{i}: unit{{c{i} = 5}}) from A to B; }} }}" for i in range(n)])


def pairs(n: int) -> str:
    """n independent pairs of roles, 3^n interleaved states. Verified."""
    return protocol([f"{r}{i}" for i in range(n) for r in "CS"], [
        f"ask() from C{i} to S{i}; tell() from S{i} to C{i};" for i in range(n)])


def deep(n: int) -> str:
    """Stuck after exactly n rounds. Violated."""
    return protocol("AB", [
        "rec L [i<A, B>: int = 0] { choice at A {",
        f"tick(t: unit{{i < {n}}}) from A to B; continue L [i + 1];",
        f"}} or {{ stop(s: unit{{i <> {n}}}) from A to B; }} }}"])


# The rest vary those above, so that what is tuned is the general mechanism.

def window(n: int) -> str:
    """A chain among three roles, in which each value lies in a window above the last. Verified."""
    return protocol("ABC", ["m0(x0: int{x0 > 0}) from A to B;"] + [
        f"m{i}(x{i}: int{{x{i - 1} < x{i} && x{i} <= 2 * x{i - 1}}}) from {'ABC'[i % 3]} to {'BCA'[i % 3]};"
        for i in range(1, n)])


def words(n: int) -> str:
    """n choices in a row on a string, whose value tells a third role the branch. Verified."""
    return protocol("ABC", [
        f'say(s{i}: string) from A to B; choice at B {{ pass(t{i}: string{{s{i} = "w{i}" && t{i} = s{i}}}) from B to C;'
        f' yes() from C to A; }} or {{ pass(t{i}: string{{s{i} <> "w{i}" && t{i} = s{i}}}) from B to C;'
        f" no() from C to A; }}" for i in range(n)])


def strides(n: int) -> str:
    """n loops in a row among three roles, each with two counters that meet after many rounds. Verified."""
    return protocol("ABC", [
        f"rec L{i} [u<A>: int = {i}, d<A>: int = {i + 500}] {{ choice at A {{ more(m: unit{{u < d}}) from A to B;"
        f" more() from B to C; continue L{i} [u + 3, d - 2]; }} or {{ done(e: unit{{u = d}}) from A to B;"
        f" done() from B to C; }} }} next() from C to A;" for i in range(n)])


def relay(n: int) -> str:
    """n roles pass on a choice that the first makes. Verified."""
    def hops(label: str) -> str:
        return " ".join(f"{label}(v{i}: int{{v{i} > {f'v{i - 1}' if i else 0}}}) from R{i} to R{i + 1};"
                        for i in range(n - 1))
    return protocol([f"R{i}" for i in range(n)],
                    [f"rec L {{ choice at R0 {{ {hops('go')} continue L; }} or {{ {hops('halt')} }} }}"])


def drain(n: int) -> str:
    """Three roles, a payload in each round, and a balance that is stuck after n rounds. Violated."""
    return protocol("ABC", [
        f"rec L [left<A>: int = {7 * n + 3}] {{ choice at A {{",
        "take(k: int{k = 7 && left >= k}) from A to B; took() from B to C; next() from C to A; continue L [left - k];",
        "} or { close(z: unit{left = 0 || left > 7}) from A to B; closed() from B to C; } }"])


FAMILIES: dict[str, Callable[[int], str]] = {
    f.__name__: f for f in (chain, choices, guarded, wide, ring, loops, pairs, deep,
                            window, words, strides, relay, drain)}

if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in FAMILIES or not sys.argv[2].isdecimal():
        sys.exit(f"usage: workloads.py {'|'.join(FAMILIES)} N")
    print(FAMILIES[sys.argv[1]](int(sys.argv[2])), end="")
