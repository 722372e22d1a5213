"""Questions about unbounded values and long loops, which the enumeration in tests/differential cannot reach."""
import itertools
import json
import random
import runpy

from support import ROOT, PavaneTest, obligations

PROBLEMS = runpy.run_path(ROOT / "scripts" / "loop_problems.py")["PROBLEMS"]
FAMILIES = runpy.run_path(ROOT / "scripts" / "workloads.py")["FAMILIES"]

AB, BA = "from A to B;", "from B to A;"


def loop(parameters, *branches):
    """A branch is (its guard, the next arguments), or a guard alone if it ends the loop."""
    def text(index, branch):
        guard, *arguments = (branch,) if isinstance(branch, str) else branch
        return f'{{ m{index}() {AB} @"{guard}" {"".join(f"continue L [{each}];" for each in arguments)} }}'
    return f"rec L [{parameters}] {{ choice at A {' or '.join(text(*each) for each in enumerate(branches))} }}"


def nested(depth):
    body = f"work() {AB}"
    for i in range(depth):
        body = (f'rec L{i} [c{i}: int = 0] {{ choice at A {{ more{i}() {AB} @"c{i} < 2" {body}'
                f' continue L{i} [c{i} + 1]; }} or {{ done{i}() {AB} @"c{i} = 2" }} }}')
    return body


NEVER_STUCK = {
    "squaring": loop("x: int = 2", ("x > 1", "x * x"), "x > 0"),
    "Fibonacci": f"rec L [a: int = 0, b: int = 1] {{ n(x: int{{a <= x && x <= b}}) {AB} continue L [b, a + b]; }}",
    "a quadratic invariant": f"""rec L [i: int = 0, s: int{{2 * s = i * (i + 1)}} = 0] {{
        n() {AB} continue L [i + 1, s + i + 1]; }}""",
    "two phases": f"go(n: int{{n > 0}}) {AB}" + loop(
        "x: int = 0, y: int = n", ("x < n", "x + 1, y"), ("n <= x && x < 2 * n", "x + 1, y + 1"), "x = y && y = 2 * n"),
    "bisection": f"go(s: int{{0 <= s && s < 1000}}) {BA}" + loop(
        "lo: int = 0, hi: int = 1000", ("hi - lo > 1 && s < (lo + hi) / 2", "lo, (lo + hi) / 2"),
        ("hi - lo > 1 && s >= (lo + hi) / 2", "(lo + hi) / 2, hi"), "lo = s && hi = lo + 1"),
    "Euclid": f"go(p: int{{p > 0}}, q: int{{q > 0}}) {BA}" + loop(
        "a: int = p, b: int = q", ("b > 0", "b, a % b"), "b = 0 && a > 0"),
    "a total that is a product": f"go(p: int{{p > 0}}, n: int{{n > 0}}) {BA}" + loop(
        "i: int = 0, t: int = 0", ("i < n", "i + 1, t + p"), "i = n && t = n * p"),
    "a debt that was a product": f"go(r: int{{r > 0}}, n: int{{n > 0}}, t: int{{t = r * n}}) {BA}" + loop(
        "i: int = n, d: int = t", ("i > 0 && d >= r", "i - 1, d - r"), "i = 0 && d = 0"),
    "a rate that is real": f"go(r: real{{r > 0}}, b: real, n: int{{n > 0}}) {BA}" + loop(
        "i: int = 0, t: real = b", ("i < n", "i + 1, t + r"), "i = n && t = b + n * r"),
    "division by subtraction": f"go(n: int{{n >= 0}}, d: int{{d > 0}}) {BA}" + loop(
        "q: int = 0, r: int = n", ("r >= d", "q + 1, r - d"), "r < d && q = n / d"),
    "an average": f"""rec L [s: int = 0, n: int = 0] {{ choice at A {{ rate(x: int{{1 <= x && x <= 5}}) {AB}
        continue L [s + x, n + 1]; }} or {{ end() {AB} @"n > 0" mean(m: int{{m = s / n && m <= 5}}) {BA} }} }}""",
    "a flag": loop("f: bool = true, x: int = 0", ("f && x = 0", "false, 7"), ("!f && x = 7", "true, 0")),
    "a large stride": loop("c: int = 0", ("c < 100000", "c + 4"), "c = 100000"),
    "nested loops": nested(8),
    "halving a real": f"rec L [r: real = 1.0] {{ n(x: real{{0 < x && x < r}}) {AB} continue L [x / 2]; }}",
    "growing strings": f"""rec L [s: string = "a"] {{
        n(t: string{{len(t) > len(s)}}) {AB} m(k: int{{0 < k && k < len(t)}}) {BA} continue L [t]; }}""",
    "the length of a list": loop("xs: list<int> = [], n: int = 0", ("n < 50", "xs + [n], n + 1"), "len(xs) = 50"),
    "a member of a set": loop("ids: set<int> = {0}, n: int = 0", ("n in ids", "ids + {n + 2}, n + 2")),
    "every key of a map": loop("m: map<int, int> = {}, n: int = 0", ("n not in m", "m[n := 7], n + 1")),
    "the fields of a record": loop("p: Pair = Pair { low: 0, high: 3 }",
                                   ("p.low < p.high", "Pair { low: p.low + 2, high: p.high + 2 }")),
    "a real root": f"q(x: real{{x >= 0}}) {AB} r(y: real{{y * y = x}}) {BA}",
    "a quotient": f"q(n: int{{n > 0}}, t: int{{t >= n}}) {AB} s(e: int{{e = t / n && e >= 1}}) {BA}",
}

# With the loop's parameters at the end of the run.
GOING_WRONG = {
    "doubling": (loop("x: int = 1", ("x < 1000000", "2 * x"), "x > 2000000"), {"x": 2**20}),
    "counters that meet": (loop("i: int = 0, j: int = 5000", ("i < j", "i + 2, j - 3"), "i <> j"),
                           {"i": 2000, "j": 2000}),
    "a counter for each branch": (loop("i: int = 0, j: int = 0", ("i < 700", "i + 1, j"), ("j < 900", "i, j + 1"),
                                       "i + j <> 1600"), {"i": 700, "j": 900}),
    "steps of a string's length": (f"""rec L [i: int{{i <> 3000}} = 0] {{
        a(k: int{{1 <= k && k <= 3}}) {AB} b(s: string{{len(s) = k}}) {BA} continue L [i + k]; }}""", {"i": 3000}),
}


# Faults after about 10^9 rounds, with the loop's parameters at the end of the run.
FAR = 10**9
FAR_AWAY = {
    "a counter": (loop("x: int = 0", (f"x < {FAR}", "x + 1"), f"x <> {FAR}"), {"x": FAR}),
    "a wrap-around": (f"rec L [x: int{{x > 0}} = 1] {{ m(n: int{{n = x}}) {AB} continue L [(x + 1) % {2**32}]; }}",
                      {"x": 0}),
    "a flag that flips": (loop("x: int = 0, up: bool = true", (f"up && x < {FAR}", "x + 3, false"),
                               ("!up", "x - 1, true")), {"x": FAR, "up": True}),
    "a clock": (f"""rec L [last: int = 0, n: int{{n < {FAR}}} = 0] {{
        tick(now: int{{now > last}}) {AB} tock() {BA} continue L [now, n + 1]; }}""", {"n": FAR}),
    "two loops": (f"""rec K [a: int = 0] {{ choice at A {{ up() {AB} @"a < {FAR}" continue K [a + 1]; }} or {{
        turn() {AB} @"a = {FAR}" {loop("x: real = a", ("x > 0", "x - 0.5"))} }} }}""", {"x": 0}),
}


def accumulating(seed):
    """A loop that adds up n terms and then claims a closed form, right or not, and whether small runs bear it out."""
    draw = random.Random(seed)
    a, b, c, first = (draw.randint(0, 3) for _ in range(4))
    skipped = draw.choice([-1, -1, -1, 7, 30])
    term = f"{a} * p + {2 * b} * i + {c}"
    claim = f"{first} + {a + 1} * n * p + {b} * n * (n - 1) + {c} * n - n * p + {draw.choice([0, 0, 0, 1])} * n * n"
    body = f"go(p: int{{p > 0}}, n: int{{n >= 0}}) {BA}" + loop(
        f"i: int = 0, t: int = {first}", (f"i < n && i <> {skipped}", f"i + 1, t + {term}"),
        *[(f"i < n && i = {skipped}", "i + 1, t")] * (skipped >= 0), f"i = n && t = {claim}")

    def total(p, n):
        return first + sum(eval(term, {"p": p, "i": i}) for i in range(n) if i != skipped)
    return body, all(total(p, n) == eval(claim, {"p": p, "n": n}) for p, n in itertools.product((1, 2, 3), range(35)))


class EngineTest(PavaneTest):
    def report(self, body):
        return self.check_json("-", stdin="record Pair { low: int, high: int } "
                                          f"global protocol P(role A, role B) {{ {body} }}")

    def test_proofs(self):
        for name, body in NEVER_STUCK.items():
            with self.subTest(name):
                report = self.report(body)
                self.assertEqual(obligations(report, verdict="holds"), obligations(report))

    def test_one_choice_of_a_function_does_not_stand_for_all(self):
        """The roles stop, with B still to send, only if pick(true) is 1."""
        report = self.check_json("-", stdin=f"""function pick(b: bool): int; global protocol P(role A, role B) {{
            go() {AB} rec L [f: bool{{pick(f) != 1}} = true] {{ d() {BA} continue L [f]; }} }}""")
        self.assertTrue(obligations(report, kind="invariant", verdict="fails"))
        self.assertFalse(obligations(report, kind="deadlock-free", verdict="holds"))

    def test_long_runs(self):
        for name, (body, parameters) in GOING_WRONG.items():
            with self.subTest(name):
                run = obligations(self.report(body), verdict="fails")[0]["traces"][0]
                self.assertEqual(run[-1]["parameters"], parameters)

    def test_closed_forms_agree_with_adding_up(self):
        for seed in range(12):
            body, right = accumulating(seed)
            with self.subTest(body):
                self.assertEqual(self.report(body)["verdict"], "verified" if right else "violated")

    def test_loop_problems(self):
        for name, problem in PROBLEMS.items():
            self.write(f"{name}.scr", problem.text())
        report = self.check_json(".")
        self.assertEqual(len(report["protocols"]), len(PROBLEMS))
        self.assertEqual([each["file"] for each in report["protocols"] if each["verdict"] != "verified"], [])

    def test_the_opposite_claims_fail(self):
        for name, problem in PROBLEMS.items():
            self.write(f"{name}.scr", problem.text(f"!({problem.claim})"))
        report = self.check_json(".")
        self.assertEqual([each["file"] for each in report["protocols"] if each["verdict"] != "violated"], [])

    def replayed(self, body, trace):
        protocol = self.write("p.scr", f"global protocol P(role A, role B) {{ {body} }}")
        done = self.pavane("replay", "--format", "json", protocol, self.write("trace.json", json.dumps(trace)))
        return json.loads(done.stdout)["verdict"]

    def test_a_far_fault_stays_folded(self):
        for name, (body, parameters) in FAR_AWAY.items():
            with self.subTest(name):
                fault = obligations(self.report(body), verdict="fails")[0]
                run = fault["traces"][0]
                self.assertLess(len(run), 100)
                self.assertLessEqual(parameters.items(), run[-1]["parameters"].items())
                # The last event of a broken invariant is the round that breaks it.
                self.assertEqual(self.replayed(body, run[:-1]), "allowed")
                self.assertEqual(self.replayed(body, run), "refused" if fault["kind"] == "invariant" else "allowed")
                next(step for step in run if "repeat" in step)["repeat"]["times"] += 5
                self.assertIn(self.replayed(body, run), ("refused", "undecided"))

    def test_a_repeat_is_checked_in_every_round(self):
        body = f"rec L [x: int = 0] {{ m(n: int{{n = x && n <> 700}}) {AB} continue L [x + 7]; }}"
        steps = [{"from": "A", "to": "B", "label": "m", "payload": {"n": n}} for n in (0, 7)]
        for messages, times, verdict in ((1, 98, "allowed"), (1, 99, "refused"), (1, 10**30, "refused"),
                                         (2, 5, "undecided"), (0, 5, "error"), (1, -1, "error"), (1, 0.5, "error")):
            with self.subTest(messages=messages, times=times):
                steps[1]["repeat"] = {"messages": messages, "times": times}
                self.assertEqual(self.replayed(body, steps), verdict)

    def test_a_run_that_can_be_written_out_is(self):
        body = f"""rec L [i: int{{i < 6000}} = 0, s: int = 0] {{
            a(n: int{{n = 2 * i}}) {AB} b() {BA} continue L [i + 1, s + STEP]; }}"""
        for step, total in (("3", lambda i: 3 * i), ("i", lambda i: i * (i - 1) // 2)):
            with self.subTest(step):
                run = obligations(self.report(body.replace("STEP", step)), verdict="fails")[0]["traces"][0]
                self.assertEqual([each["payload"]["n"] for each in run if each.get("label") == "a"],
                                 list(range(0, 12000, 2)))
                self.assertEqual([each["parameters"] for each in run if "loop" in each],
                                 [{"i": i, "s": total(i)} for i in range(6001)])

    def test_a_hard_question_does_not_starve_a_shallow_fault(self):
        collatz = loop("x: int = n", ("x > 1 && x % 2 = 0", "x / 2"), ("x > 1 && x % 2 = 1", "3 * x + 1"),
                       "x <> 1 || n * n * n <> 33 + a * a * a + b * b * b")
        body = f"""choice at A {{ hard(n: int{{n > 0}}, a: int, b: int) {AB} {collatz} }}
            or {{ easy(k: int) {AB} rec M [j: int{{j > 0}} = k] {{ last() {BA} }} }}"""
        report = self.check_json("-", "--timeout", "4", stdin=f"global protocol P(role A, role B) {{ {body} }}")
        self.assertTrue(obligations(report, kind="invariant", verdict="fails"))
        self.assertTrue(obligations(report, id="reachable:A -> B: hard", verdict="holds"))

    def test_the_second_core_changes_nothing(self):
        stuck = FAMILIES["window"](300).replace("}\n", f"x(v: int{{v < 0 && v > x7}}) {AB} }}\n")
        for text in (FAMILIES["strides"](50), FAMILIES["guarded"](100), stuck):
            reports = [self.check_json("-", "-j", jobs, stdin=text) for jobs in (1, 2)]
            self.assertEqual(*reports)
