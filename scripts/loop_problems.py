#!/usr/bin/env python3
"""Small loops with a true claim at their end, in the manner of CHC-COMP's, as protocols. NAME prints one.

None states an invariant. A problem gives its inputs, its variables with their first values, its loops and its claim.
"""
import sys
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass
class Branch:
    guard: str = "true"
    updates: str = ""  # such as `x += 1; y = x`; they all happen at once, after the inner loops
    pick: str = ""  # a payload, such as `k: int{k > 0}`
    inner: Sequence["Loop"] = ()


@dataclass
class Loop:
    branches: Sequence[Branch]
    until: str


@dataclass
class Problem:
    given: str
    variables: str
    loops: Sequence[Loop]
    claim: str

    def text(self, claim: str = "") -> str:
        first = dict(each.split(" = ") for each in self.variables.split(", "))
        count = 0

        def arguments(updates: str) -> str:
            values = {name: name for name in first}
            for name, sign, value in (each.split(" ", 2) for each in updates.split("; ") if each):
                values[name] = value if sign == "=" else f"{name} {sign[0]} ({value})"
            return ", ".join(values.values())

        def written(loops: Sequence[Loop], start: dict[str, str], then: str) -> str:
            nonlocal count
            if not loops:
                return then
            count += 1
            label, same = f"L{count}", {name: name for name in first}
            parameters = ", ".join(f"{name}: {'bool' if first[name] in ('true', 'false') else 'int'} = {value}"
                                   for name, value in start.items())
            arms = [f'{{ {label.lower()}_{index}({each.pick}) from A to B; @"{each.guard}"\n'
                    f'{written(each.inner, same, f"continue {label} [{arguments(each.updates)}];")} }}'
                    for index, each in enumerate(loops[0].branches)]
            rest = written(loops[1:], same, then)
            arms.append(f'{{ {label.lower()}_end() from A to B; @"{loops[0].until}"\n{rest} }}')
            return f"rec {label} [{parameters}] {{ choice at A\n{' or '.join(arms)} }}"

        body = written(self.loops, first, f'claim() from A to B; @"{claim or self.claim}"')
        return f"global protocol Problem(role A, role B) {{\ngiven({self.given}) from B to A;\n{body}\n}}\n"


def any_time(*branches: Branch) -> Loop:
    return Loop(branches, "true")


def during(guard: str, *branches: Branch | str) -> Loop:
    """A while loop. A branch that is only its updates is always open."""
    arms = [Branch(updates=each) if isinstance(each, str) else each for each in branches]
    return Loop([Branch(f"({guard}) && ({each.guard})", each.updates, each.pick, each.inner) for each in arms],
                f"!({guard})")


def always(updates: str, *inner: Loop) -> Branch:
    return Branch(updates=updates, inner=inner)


def either(test: str, then: str, otherwise: str) -> tuple[Branch, Branch]:
    return Branch(test, then), Branch(f"!({test})", otherwise)


N, M = "n: int{n > 0}", "m: int{m > 0}"
XY, XYZ = "x = 0, y = 0", "x = 0, y = 0, z = 0"

PROBLEMS = {
    # Counters at different rates.
    "two-rates": Problem("", XY, [any_time(always("x += 1; y += 3"), always("x += 1; y += 7"))],
                         "3 * x <= y && y <= 7 * x"),
    "three-rates": Problem("", XYZ, [any_time(always("x += 1; z += 5"), always("y += 1; z += 2"), always("z += 1"))],
                           "x < 10 || y < 10 || z >= 70"),
    "picked-steps": Problem("", XY, [any_time(Branch(updates="x += 1; y += k", pick="k: int{2 <= k <= 9}"))],
                            "x <> 1000 || (2000 <= y && y <= 9000)"),
    "head-start": Problem(N, "x = n, y = 0", [during("y < 500", "x += 4; y += 1", "x += 6; y += 1")], "x > 2000"),
    "drain": Problem(N, XY, [during("x < n", "x += 1; y += 2", "x += 1; y += 3"), during("x > 0", "x -= 1; y -= 2")],
                     "0 <= y && y <= n"),
    "swap": Problem("", "x = 0, y = 0", [any_time(always("x = y + 1; y = x + 1"), always("x += 1; y += 1"))], "x = y"),
    "cross-feed": Problem("", "x = 1, y = 1", [any_time(always("x = x + y; y = x + y"))], "y >= 1"),
    "chain-of-sums": Problem("", XYZ, [any_time(always("x += 1; y += x; z += y"))], "z >= 0"),
    "negative-feedback": Problem("", XYZ, [any_time(always("x += y; y += z + 1; z = 0 - z"))], "x >= 0"),
    "four-counters": Problem("", "w = 1, x = 0, y = 0, z = 0", [any_time(
        Branch("w > 0", "x += 1; w = 0; z = 1"), Branch("z > 0", "y += 1; w = 1; z = 0"))], "y <= x && x <= y + 1"),
    "closing-gap": Problem("a: int, b: int{b > a}", "x = a, y = b, t = b - a", [
        during("t > 0", "x += 1; t -= 1", "y -= 1; t -= 1")], "x = y"),
    "chase": Problem("a: int, b: int{b > a}, c: int{c < a}", "x = a, y = b, z = c, t = 2 * b - a - c", [
        during("x < y || z < y", Branch("x < y", "x += 1; t -= 1"), Branch("z < x", "z += 1; t -= 1"))], "t = 0"),
    "fuel": Problem("a: int{a > 0}, b: int{b > 0}", "x = a, y = b, t = a + b", [
        during("x > 0 && y > 0", "x -= 1; t -= 1", "y -= 2; t -= 1")], "t > 0"),
    # Several loops, one after another.
    "up-and-down": Problem("", XY, [any_time(always("x += 1; y += 2")), during("x > 0", "x -= 1; y -= 2")], "y = 0"),
    "bounce": Problem("", XYZ, [any_time(always("x += 1; z += 1"), always("y += 1; z -= 1")),
                                any_time(always("x -= 1; z -= 1"), always("y -= 1; z += 1"))], "x <> y || z = 0"),
    "bounce-three": Problem("", "a = 0, b = 0, c = 0, s = 0", [
        any_time(always("a += 1; s += 1"), always("b += 1; s -= 1"), always("c += 1; s += 2")),
        during("a > 0", "a -= 1; s -= 1"), during("b > 0", "b -= 1; s += 1"), during("c > 0", "c -= 1; s -= 2")],
        "s = 0"),
    "three-stages": Problem(N, XY, [during("x < n", "x += 1; y += 1"), during("x < 2 * n", "x += 1; y += 2"),
                                    during("x < 3 * n", "x += 1; y += 3")], "y = 6 * n"),
    "thousands": Problem("", XY, [during("x < 1000", "x += 1; y += 5"), during("x < 3000", "x += 2; y -= 3"),
                                  during("y > 0", "x += 1; y -= 1")], "x = 5000"),
    "even-stages": Problem("", "x = 0", [during("x < 128", "x += 2"), during("x < 256", "x += 2")], "x = 256"),
    "transfer": Problem(f"{N}, {M}", "x = n, y = m, z = 0", [
        during("x > 0", "x -= 1; z += 1"), during("y > 0", "y -= 1; z += 1"), during("z > 0", "z -= 1; x += 2")],
        "x = 2 * n + 2 * m"),
    "at-least": Problem("", XYZ, [any_time(always("x += 1; y += 2"), always("y += 1")),
                                  during("x > 0", "x -= 1; z += 1"), during("z > 0", "z -= 1; y -= 2")], "y >= 0"),
    "overshoot": Problem(N, XY, [during("x < n", "x += 100"), during("x > n", "x -= 3; y += 1")], "y <= 33"),
    # Loops inside loops.
    "nested-evens": Problem("", XY, [
        during("x < 256", always("x += y; y = 0", during("y < 16", "y += 2")))], "x = 256"),
    "nested-copy": Problem(N, XYZ, [any_time(always("x += 1; y = 0", during("y < n", "y += 1; z += 1")))], "z >= x"),
    "triangle": Problem(N, XYZ, [during("x < n", always("x += 1; y = x + 1", during("y < n", "y += 1; z += 1")))],
                        "z >= n"),
    "nested-ten": Problem(N, XYZ, [during("x < n", always("x += 1; y = 0", during("y < 10", "y += 1; z += 1")))],
                          "z = 10 * n"),
    "nested-balance": Problem("", XYZ, [any_time(always(
        "z += x - y", any_time(always("x += 1; y += 1")), any_time(always("x -= 2; y -= 2"))))], "z = 0"),
    "three-deep": Problem("", "a = 0, b = 0, c = 0, s = 0", [during("a < 50", always("a += 1; b = 0", during(
        "b < 4", always("b += 1; c = 0", during("c < 3", "c += 1; s += 1")))))], "s = 600"),
    "nested-parity": Problem("", "w = 1, x = 0, y = 0, z = 0", [any_time(always("z = x + y; w = x + y + 1", any_time(
        Branch("w % 2 = 1 && z % 2 = 0", "x += 1; y += 1"))))], "x = y && w % 2 = 1"),
    # Phases.
    "late-start": Problem("", "x = 0, y = 5000", [
        during("x < 10000", *either("x >= 5000", "x += 1; y += 1", "x += 1"))], "y = 10000"),
    "there-and-back": Problem(N, XY, [
        during("x < 2 * n", *either("x < n", "x += 1; y += 1", "x += 1; y -= 1"))], "y = 0"),
    "five-phases": Problem(N, "x = 0, y = 0", [during(
        "x < 5 * n", Branch("x < n", "x += 1"), Branch("n <= x < 2 * n", "x += 1; y += 1"),
        Branch("2 * n <= x < 3 * n", "x += 1; y += 3"), Branch("3 * n <= x < 4 * n", "x += 1; y -= 2"),
        Branch("4 * n <= x", "x += 1"))], "y = 2 * n"),
    "phases-in-stages": Problem(N, "x = 0, y = 3 * n", [
        during("x < n", "x += 1"),
        during("x < 4 * n", *either("x >= 3 * n", "x += 1; y += 1", "x += 1")),
        during("x < 5 * n", "x += 1; y += 1")], "y = x"),
    "catch-up": Problem("a: int{a < 0}", "x = a, y = 0", [
        during("x < 700", *either("x < y", "x += 1", "x += 1; y += 1"))], "y = 700"),
    "saturating": Problem("", XY, [any_time(*either("y < 300", "x += 1; y += 1", "x += 1"))], "x < 300 || y = 300"),
    "two-thresholds": Problem("", XYZ, [during(
        "x < 900", Branch("x < 300", "x += 1"), Branch("x >= 300 && y < 300", "x += 1; y += 1"),
        Branch("y >= 300", "x += 1; z += 2"))], "z = 600"),
    "sawtooth": Problem(M, XY, [any_time(*either("x < m", "x += 1; y += 2", "x = 0; y = 0"))], "y <= 2 * m"),
    "down-then-up": Problem(N, "x = n, y = 0, up = false", [Loop([
        Branch("!up && x > 0", "x -= 1; y += 1"), Branch("!up && x = 0", "up = true"),
        Branch("up && y > 0", "x += 2; y -= 1")], "up && y <= 0")], "x = 2 * n"),
    "shrinking-speed": Problem("", "x = 0, v = 0, t = 0", [during("t < 200", *either(
        "t < 100", "v += 1; x += v; t += 1", "v -= 1; x += v; t += 1"))], "v = 0 && x >= 0"),
    # Flags and parities.
    "mode": Problem("f: int", XY, [any_time(*either("f = 1", "x += 1; y += 1", "x += 1; y += 2"))], "f <> 1 || x = y"),
    "mode-and-sums": Problem("f: bool", "a = 0, b = 0, s = 0, t = 0", [
        any_time(*either("f", "a += 1; b += 1; s += a; t += b + a", "a += 1; b += 1; s += a; t += b"))],
        "(f && t = 2 * s) || (!f && t = s)"),
    "take-turns": Problem(N, "i = 0, x = 0, y = 0, b = true", [during("i < 2 * n", *either(
        "b", "i += 1; x += 1; b = false", "i += 1; y += 1; b = true"))], "x = y"),
    "round-robin": Problem(N, "i = 0, k = 0, x = 0, y = 0, z = 0", [during(
        "i < 3 * n", Branch("k = 0", "i += 1; k = 1; x += 1"), Branch("k = 1", "i += 1; k = 2; y += 1"),
        Branch("k = 2", "i += 1; k = 0; z += 1"))], "x = z && y = n"),
    "half": Problem(N, XY, [during("x < 2 * n", *either("x % 2 = 0", "x += 1; y += 1", "x += 1"))], "y = n"),
    "thirds": Problem(N, XY, [
        during("x < 3 * n", *either("x % 3 = 2", "x += 1; y += 5", "x += 1; y -= 1"))], "y = 3 * n"),
    "flip": Problem("", "x = 0, s = 1, i = 0", [any_time(always("x += s; s = 0 - s; i += 1"))], "0 <= x && x <= 1"),
    "toggle": Problem("", "x = 0, t = 0", [any_time(always("x += 1; t = 1 - t"))], "x % 2 = t"),
    "keeps-even": Problem("", "x = 0", [any_time(always("x += 2"), always("x -= 6"))], "x % 2 = 0"),
    "large-modulus": Problem("", "x = 5", [any_time(always("x += 23468"), always("x += 46936"))], "x % 23468 = 5"),
    "same-parity": Problem("a: int", "x = a, y = a + 4", [any_time(always("x += 1; y += 3"), always("x += 5; y -= 1"))],
                           "x <> y + 1"),
    "congruent-sum": Problem("", XY, [any_time(always("x += 1; y += 11"), always("x += 7; y += 5"), always("y += 12"))],
                             "x + y <> 1000"),
    "odd-steps": Problem("", "x = 0, y = 0, z = 1", [any_time(always("x += z % 2; y += 1; z += x + y"))], "x = y"),
    "even-after-loop": Problem("", XYZ, [any_time(always("x += 1; y += 2")), any_time(
        always("z += y"), always("z += 2 * x"))], "z <> 77"),
    "stride-to-even": Problem(N, XY, [
        during("x < 2 * n", "x += 2; y += 1"), during("y > 0", "y -= 1; x -= 2")], "x = 0"),
    "wrapping": Problem("", XY, [any_time(always("x = (x + 1) % 1000; y = (y + 1) % 1000"))], "x = y && x < 1000"),
    "ring-buffer": Problem("", "r = 0, w = 0, k = 0", [any_time(
        Branch("k < 63", "w = (w + 1) % 64; k += 1"), Branch("k > 0", "r = (r + 1) % 64; k -= 1"))],
        "(r = w) = (k = 0)"),
    # Sums that grow as squares, and products.
    "gauss": Problem(N, XY, [during("x < n", "x += 1; y += x + 1")], "2 * y = n * n + n"),
    "sum-and-refund": Problem("", XY, [
        any_time(always("x += 1; y += x")), during("x > 0", "x -= 1; y -= x - 1")], "y = 0"),
    "odd-numbers": Problem("", XY, [during("x < 1000", "x += 1; y += 2 * x + 1")], "y = 1000000"),
    "at-most-a-square": Problem(N, XY, [during("x < n", Branch(updates="x += 1; y += k", pick="k: int{0 <= k <= x}"))],
                                "2 * y <= n * n"),
    "rectangle": Problem(f"{N}, {M}", XYZ, [
        during("x < n", always("x += 1; y = 0", during("y < m", "y += 1; z += 1")))], "z = n * m"),
    "last-page": Problem(f"{N}, size: int{{size > 0}}", XY, [
        during("x * size < n", always("x += 1; y += min(size, n - x * size)"))], "y = n"),
    "capped-accrual": Problem(f"{N}, {M}", XY, [
        any_time(always("x += 1; y = min(y + m, n)"))], "y = min(x * m, n)"),
    "agreed-ring": Problem(N, XYZ, [any_time(
        Branch("z < n", "x = (x + 1) % n; z += 1"), Branch("z > 0", "y = (y + 1) % n; z -= 1"))], "z > 0 || x = y"),
    "capped-prices": Problem(M, XY, [any_time(Branch(updates="x += 1; y += k", pick="k: int{0 < k <= m}"))],
                             "x = 0 || y / x <= m"),
    "running-average": Problem(M, XY, [
        any_time(Branch(updates="x += 1; y = (y * x + k) / (x + 1)", pick="k: int{0 <= k <= m}"))],
        "0 <= y && y <= m"),
    "refill": Problem(f"{N}, {M}", "t = 0, left = n, spent = 0", [any_time(
        Branch(updates="t += d; left += d * m", pick="d: int{d > 0}"), Branch("left > n", "left = n"),
        Branch(updates="left -= k; spent += k", guard="left > 0", pick="k: int{0 < k <= left}"))],
        "spent <= n + m * t"),
}

if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1] not in PROBLEMS:
        sys.exit(f"usage: loop_problems.py NAME, which is one of: {', '.join(PROBLEMS)}")
    print(PROBLEMS[sys.argv[1]].text(), end="")
