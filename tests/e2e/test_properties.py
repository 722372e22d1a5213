"""Properties on loops with unbounded values, and their evidence. tests/differential enumerates bounded ones."""
import json
import re
import subprocess

from support import CASES, PavaneTest, obligations


def protocol(body, declarations=""):
    return f"{declarations}\nglobal protocol P(role A, role B) {{\n{body}\n}}\n"


def loop(parameters, *rounds, before="", measure=""):
    """Each round is (guard, arguments), or (payload, guard, arguments). A can always stop."""
    branches = [f'{{ m{index}({payload[0] if payload else ""}) from A to B; @"{guard}" continue L [{arguments}]; }}'
                for index, (*payload, guard, arguments) in enumerate(rounds)]
    return (f"property p: ends; start(a: int, b: int) from A to B; {before} rec L [{parameters}] {measure} {{"
            f" tick() from B to A; choice at A {' or '.join(branches)} or {{ stop() from A to B; }} }}")


NESTED = """property p: ends; start(n: int) from A to B;
    rec Outer [i: int = 0] { choice at A { stop() from A to B; } or { row() from A to B; @"i < n"
      rec Inner [j: int = i] {
        choice at A { cell() from A to B; @"j < n" continue Inner [j + 1]; }
        or { next() from A to B; continue Outer [j + 1]; } } } }"""

# With the ranking function that is to be shown, where one is plainly the best.
ENDING = {
    "up to a bound": (loop("i: int = 0", ("i < 3", "i + 1")), "3 - i"),
    "up to a variable": (loop("i: int = a", ("i <= b", "i + 2")), "b + 1 - i"),
    "by halving": (loop("x: int = a", ("x > 0", "x / 2")), None),
    "by a sum": (loop("x: int = a, y: int = b", ("x + y > 0", "y - 1, x")), "x + y"),
    "by a positive step": (loop("x: int = a", ("x > 0", "x - s"), before="by(s: int{s > 0}) from A to B;"), "x"),
    "by a growing step": (loop("x: int = a, s: int = 1", ("x > 0", "x - s, 2 * s")), "x"),
    "in two phases": (loop("x: int = a, y: int = b", ("x > 0", "x + y, y - 1")), "y, x"),
    "by Euclid": (loop("x: int = a, y: int = b", ("y > 0", "y, x % y")), "y"),
    "from both sides": (loop("x: int = a", ("x < b", "x + 1"), ("x > b", "x - 1")), None),
    "to an exact bound": (loop("i: int = 0", ("i <> n", "i + 1"), before="to(n: int{n >= 0}) from A to B;"), "n - i"),
    "by a flag": (loop("done: bool = false", ("not done", "true")), None),
    "by a length": (loop("s: list<int> = []", ("len(s) < a", "s + [1]")), "a - len(s)"),
    "by reals": (loop("x: real = 9.0", ("p: real", "0 < p && p <= x - 0.5", "p")), None),
    "round a clock": (loop("x: int = 1", ("x <> 0", "(x + 3) % 7")), None),
    "in nested loops": (NESTED, "n - i"),
    "by a stated measure": (loop("x: int = 1", ("x * x < a * a", "x + 1"), measure="decreases a * a + 2 - x"), None),
}
ENDLESS = {
    "past its bound": loop("i: int = 0", ("i <> 7", "i + 2")),
    "by a step of any sign": loop("x: int = a", ("x > 0", "x - b")),
    "in a second phase": loop("x: int = a, y: int = b", ("x > 0", "x + y, y + 1")),
    "by turns": loop("x: int = 0", ("x % 2 = 0 && x >= 0", "x + 1"), ("x % 2 = 1", "x + 3")),
    "round a byte": loop("x: int = 0", ("x < 255", "x + 1"), ("x = 255", "0")),
    "by two measures that undo each other": loop("x: int = 1, y: int = 1", ("x > 0", "x - 1, y + 1"),
                                                 ("y > 0", "x + 1, y - 1")),
    "by a function": loop("x: int = a", ("f(x) > 0", "x")),
}
FUNCTION = "function f(x: int): int;"


class PropertyTest(PavaneTest):
    def verdict(self, body, declarations="", *flags):
        report = self.check_json(self.write("p.scr", protocol(body, declarations)), "--network", "synchronous", *flags)
        self.assertEqual(report["errors"], [])
        return obligations(report, id="property:p")[0]

    def replay(self, trace, status):
        return self.pavane("replay", "p.scr", "-", stdin=json.dumps(trace), status=status).stdout

    def test_loops_that_end(self):
        for name, (body, ranking) in ENDING.items():
            with self.subTest(name):
                found = self.verdict(body)
                self.assertEqual(found["verdict"], "holds", found["method"])
                if ranking:
                    self.assertRegex(found["message"], rf"decreases {re.escape(ranking)}($| and)")

    def test_loops_that_do_not_have_a_cycle_that_replays(self):
        for name, body in ENDLESS.items():
            with self.subTest(name):
                found = self.verdict(body, FUNCTION)
                self.assertEqual(found["verdict"], "fails", found["method"])
                self.assertIn("can repeat the cycle for ever", self.replay(found["traces"][0], 0))

    def test_a_loop_that_is_not_decided_is_named(self):
        found = self.verdict(loop("x: int = a", ("x > 1 && x % 2 = 0", "x / 2"), ("x > 1 && x % 2 = 1", "3 * x + 1"),
                                  before='small() from A to B; @"a = 703 || a = 77031"'), "", "--timeout", "0")
        self.assertNotEqual(found["verdict"], "fails")
        self.assertIn("the loop L", found["message"] + found["method"])

    def test_replay_refuses_a_cycle_that_stops_or_does_not_close(self):
        def step(label, sender="A", **more):
            return {"from": sender, "to": "AB".replace(sender, ""), "label": label, "payload": {}, **more}
        self.write("p.scr", protocol(loop("i: int = 0", ("i < 5", "i + 1"))))
        stem = [{**step("start"), "payload": {"a": 0, "b": 0}}, step("tick", "B", cycle=True)]
        self.assertIn("cannot be taken 8 times in a row", self.replay([*stem, step("m0")], 1))
        self.assertIn("does not lead back", self.replay([*stem, step("stop")], 1))

    def test_a_cycle_replays_though_another_reading_would_have_to_overtake(self):
        self.write("p.scr", """global protocol P(role A, role B, role C, role D) { property p: ends;
            choice at A { b() from A to C; } or { rec L { b() from A to C; g() from A to B; continue L; } }
            c() from C to D; }""")
        cycle = obligations(self.check_json("p.scr"), id="property:p")[0]["traces"][0]
        self.assertIn("can repeat the cycle for ever", self.replay(cycle, 0))

    def test_a_stated_measure_is_checked(self):
        for measure, fault in (("5 - i", None), ("4 - i", "below 0"), ("i", "does not always fall")):
            with self.subTest(measure):
                path = self.write("p.scr", protocol(loop("i: int = 0", ("i < 5", "i + 1"),
                                                         measure=f"decreases {measure}")))
                found = obligations(self.check_json(path), id=f"property:L decreases {measure}")[0]
                self.assertEqual(found["verdict"], "fails" if fault else "holds")
                self.assertIn(fault or "with each round", found["message"])

    def test_possible_needs_a_run_for_each_value(self):
        body = ("property p: forall k: int . possible got where x = k; choice at A {{ got(x: int{{x > 0}}) from A to B;"
                " }} or {{ other() from A to B; got(x: int{{x {}}}) from A to B; }}")
        self.assertEqual(self.verdict(body.format("<= 0"))["verdict"], "holds")
        self.assertIn("for k = 0", self.verdict(body.format("< 0"))["message"])

    def test_a_measure_falls_at_each_call_that_changes_the_roles(self):
        for step, verdict in (("n - 1", "verified"), ("up ? n + 1 : n - 2", "violated"),
                              ("up ? n - 2 : n + 1", "violated")):
            with self.subTest(step):
                path = self.write("p.scr", f"""
                    global protocol P(role A, role B) @'[n: int = 4, up: bool = true] decreases n' {{
                      choice at A {{ m() from A to B; @"n > 1" do P(B, A); @'[{step}, !up]' }}
                      or {{ stop() from A to B; }} }}""")
                self.assertEqual(self.check_json(path)["verdict"], verdict)

    def test_possible_takes_a_function_to_be_the_same_in_all_its_runs(self):
        body = "property p: forall k in 1..2 . possible m where x = k; m(i: int, x = f({})) from A to B;"
        self.assertEqual(self.verdict(body.format("i"), FUNCTION)["verdict"], "holds")
        self.assertNotEqual(self.verdict(body.format("0"), FUNCTION)["verdict"], "holds")

    def test_a_run_lists_the_calls_that_only_its_fault_relies_on(self):
        for kind, rest in (("property", "assert f(x) <> 7;"), ("property", "property p: never m where f(x) = 7;"),
                           ("temporally-satisfiable", 'k() from B to A; @"f(x) <> 7"'),
                           ("deadlock-free", 'k() from B to A; @"f(x) <> 7"'),
                           ("well-defined", "k(y = [0][f(x) = 7 ? 1 : 0]) from B to A;")):
            with self.subTest(kind=kind, rest=rest):
                path = self.write("p.scr", protocol("m(x = 1) from A to B;" + rest, FUNCTION))
                found = obligations(self.check_json(path), kind=kind, verdict="fails")[0]
                self.assertEqual(found["traces"][0][0]["calls"], [{"function": "f", "arguments": [1], "result": 7}])
        path = self.write("p.scr", protocol("assert f(0) <> 7; m() from A to B;", FUNCTION))
        self.assertIn("where f(0) = 7", self.pavane("check", path, status=1).stdout)

    def test_what_a_stuck_run_assumes_of_a_function_replays(self):
        path = self.write("p.scr", protocol("m() from A to B; k(x: int{f(x) = 7}) from B to A;", FUNCTION))
        trace = obligations(self.check_json(path), kind="temporally-satisfiable", verdict="fails")[0]["traces"][0]
        self.assertRegex(trace[0]["assumes"][0], r"^forall v: int \. ")
        self.replay(trace, 0)

    def test_a_run_that_the_protocol_forbids_lists_its_calls(self):
        path = self.write("p.scr", FUNCTION + """global protocol P(role A, role B, role C, role D) {
            choice at A { a() from A to B; p(y = f(1)) from C to D; }
            or { b() from A to B; q(y = f(2)) from C to D; } }""")
        found = obligations(self.check_json(path), kind="realisable", verdict="fails")[0]
        self.assertTrue(found["traces"][0][-1]["calls"])

    def test_needs_with_values(self):
        body = ("property p: forall k: int . ack where id = k needs data where seq = k; rec L [n: int = 0] {{"
                " choice at A {{ data(seq = n) from A to B; continue L [n + 1]; }}"
                " or {{ poll() from A to B; ack(id: int{{0 <= id && id {} n}}) from B to A; continue L [n]; }} }}")
        self.assertEqual(self.verdict(body.format("<"))["verdict"], "holds")
        self.assertEqual(self.verdict(body.format("<="))["verdict"], "fails")

    def test_another_solver_confirms_the_ranking_function_and_the_cycle(self):
        for name, said in (("prop-ends-by-two-measures", "decreases left, size - tries"),
                           ("prop-halving-never-ends", "the cycle can be taken again")):
            self.pavane("check", CASES / f"{name}.scr", "--emit-smt", "smt")
            scripts = list((self.folder / "smt").glob(f"{name}*.property.smt2"))
            self.assertTrue(any(said in script.read_text() for script in scripts))
            for script in scripts:
                answer = subprocess.run(["z3", script], capture_output=True, text=True, check=True).stdout
                self.assertEqual(answer.strip(), "unsat")

    def test_properties_change_neither_projections_nor_generated_code(self):
        text = (CASES / "prop-at-most-once.scr").read_text()
        results = []
        for variant in (text.replace("continue L", "assert n > 0; continue L"), re.sub("property once.*", "", text)):
            self.write("p.scr", variant)
            self.pavane("generate", "p.scr", "--server", "Broker", "-o", "out", status=0)
            results.append([self.pavane("project", "p.scr", "--role", "Sub", status=0).stdout,
                            {path: path.read_text() for path in self.folder.glob("out/**/*.ts")}])
        self.assertEqual(*results)

    def test_fifty_properties_share_their_work(self):
        def queries(count):
            patterns = ("never chunk where n > size + {}", "chunk where n > {} leads to stored",
                        "stored where left > {} needs chunk", "never chunk where left > size + {} after file", "ends")
            claims = "".join(f"property q{i}: {patterns[i % 5].format(i)};" for i in range(count))
            text = (CASES / "prop-ends-by-two-measures.scr").read_text()
            self.write("p.scr", text.replace("  file(", claims + "file("))
            done = self.pavane("check", "p.scr", "--stats", "-j", "1", status=0)
            return int(re.search(r" queries=(\d+)", done.stderr)[1])
        self.assertLess(queries(50), 50 * queries(0) / 3)

    def test_the_shell_takes_the_same_words(self):
        script = ("property ship needs order\nexpect holds\nship needs pay\nexpect fails\ngoto\n"
                  "never pay after ship\nexpect fails\nends\nexpect holds\n"
                  "property fine: possible ship\nexpect holds\n")
        output = self.pavane("repl", CASES / "prop-needs-no-chain.scr", stdin=script, status=0).stdout
        self.assertIn("the chain from pay reaches only Buyer and Bank", output)
        refused = self.pavane("repl", CASES / "prop-needs-no-chain.scr", stdin="never shop\n", status=2)
        self.assertIn("did you mean 'ship'", refused.stderr)
