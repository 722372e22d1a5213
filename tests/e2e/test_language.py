"""What declarations, data and the statements about them mean."""
import json

from support import PavaneTest, obligations

DECLARATIONS = """
    const LAST = HALF * 2; const HALF = 2; const NAMES = ["a", "b"]; const NONE: set<int> = {};
    enum Vote { Yes, No } enum Answer { Yes, Maybe } record Pair { a: int, b: real } type Small = int{0 <= it < 3};
    function twice(n: int): int = 2 * n; function first(xs: list<int>): int = xs[0];
"""


class LanguageTest(PavaneTest):
    def check(self, body, *flags, declarations=DECLARATIONS):
        text = f"{declarations} global protocol P(role A, role B, role C) {{ {body} }}".replace("SEND", "from A to B;")
        report = self.check_json(self.write("p.scr", text.encode()), *flags)
        self.assertEqual(report["errors"], [], body)
        return report

    def failing(self, body, kind):
        return obligations(self.check(body), kind=kind, verdict="fails")

    def test_expressions(self):
        facts = [
            "0xFF = 255", "65_535 = 65535", "1e-3 = 0.001", "1.5e3 = 1500", "2e2 = 200", "-0x10 = 0 - 16",
            "2 ** 3 ** 2 = 512", "-2 ** 2 = 0 - 4", "2 * 3 ** 2 = 18", "0.5 ** 2 = 0.25", "6 & 3 = 2", "5 + 1 & 3 = 2",
            "(-1) & 0xFF = 255", "min(3, 1, 2) = 1", "max(1, 2.5) = 2.5", "abs(-2) = 2", "floor(-1.5) = -2",
            "ceil(1.5) = 2", "(false ? 1 : true ? 2 : 3) = 2", "(true || false ? 1 : 2) = 1",
            "!(false => true <=> false)", "forall i in 1..LAST . i < 5 ? true : false", "forall i in 3..1 . false",
            "exists x in [1, 2], y in {2} . x = y", "count(i in 1..LAST - 1 . i % 2 = 1) = 2",
            "count(x in [1, 1] . true) = 2", "forall n: Small . n < 3", "exists n:int.n>0", "3 in 1..LAST",
            "forall p in [Pair { b: 1, a: 2 }] . p.a > p.b", '"a" + "b" = "ab"', '"B" < "a" <= "ab"',
            'startsWith("abc", "ab") && endsWith("abc", "bc") && contains("abc", "b")', '!matches("abc", "b")',
            'matches("a1", "[a-z]\\\\d{1,2}")', 'NAMES[1] = "b"', "[1] + [] + [2] = [1, 2]", "[1, 2][0 := 5] = [5, 2]",
            "{} + {1, 2} - {2} = {1}", "NONE <= {1}", "{1, 2} > {1}", "!({1} < {1})", "1.0 in {1}", "3 not in []",
            'len({1: "a", 1: "b"}) = 1', "{1: 2}[3 := 4] - {1} = {3: 4}", "{1: {}} = {1: NONE}", "No <> Yes",
            "Yes = Answer.Yes", "Yes in {Maybe, Yes}", "twice(twice(1)) = LAST"]
        report = self.check("m() SEND" + "".join(f"assert {fact}; assert !({fact});\n" for fact in facts))
        verdicts = [each["verdict"] for each in obligations(report, kind="property")]
        self.assertEqual(list(zip(facts, verdicts[::2], verdicts[1::2])), [(fact, "holds", "fails") for fact in facts])

    def test_statements(self):
        for body in [
            "a(n: int) SEND let was = n; b(n = n + 1, next = n + 1) SEND assert n = was + 1 && next = was + 2;",
            "a(x: int, y: int) SEND let was = x; b(z = y, x = y, y = old(x)) SEND assert y = was && x = z;",
            "a(n: int) SEND let was = n; b(n: int{n > old(n)}) SEND assert n > was;",
            "a(n: int) SEND b(=n) from B to A, C; c(m = n) from C to A;",
            "a(xs: list<Small>, m: map<Small, Small>) SEND assert 3 not in xs && (0 in m => m[0] < 3);",
            "a(n: int{n > 0}) SEND b(xs: list<int{0 < it < n + 1}>) SEND assert forall x in xs . x <= n;",
            "a(LAST: string) SEND assert len(LAST) >= 0;",
            "rec L [i: int = 0, j: int = 7] { assert j = 7; a() SEND continue L [i := i + 1]; }",
            "rec L [i: int = 0, j: int = 7] { assert j = 7; a(j: int) SEND continue L [i := j]; }",
            "rec L [n: int = 1] { let k = 2 * n; a(=k) SEND choice at A { continue L [k]; } or { b() SEND } }",
        ]:
            with self.subTest(body):
                self.assertEqual(self.check(body)["verdict"], "verified")

    def test_an_assert_is_met_on_each_way_to_it(self):
        for body in ["assert false; a() SEND", "a() SEND assert true; assert false;",
                     "choice at A { a() SEND } or { a() SEND assert false; }",
                     "choice at A { a() SEND } or { rec L { assert false; a() SEND } }",
                     "rec L [n: int = 0] { assert n < 2; a() SEND choice at A { continue L [n + 1]; }"
                     " or { b() SEND } }",
                     "let n: Small = 1; a() SEND assert n = 2;"]:
            with self.subTest(body):
                self.assertEqual(len(self.failing(body, "property")), 1)
                self.pavane("graph", "p.scr", "-o", "p.dot", status=0)
                self.assertTrue(obligations(self.check_json("p.dot"), kind="property", verdict="fails"))

    def test_a_run_shows_what_was_written(self):
        fault, = self.failing("a(n: int{n = 1}) SEND let m = n + 1; b(=n) SEND assert false;", "property")
        self.assertEqual([step.get("payload", step.get("parameters")) for step in fault["traces"][0]],
                         [{"n": 1}, {"m": 2}, {"n": 1}])
        self.write("run.json", json.dumps(fault["traces"][0]))
        self.pavane("replay", "p.scr", "run.json", status=0)

    def test_what_guards_an_index(self):
        for assertion, defined in {
            "len(xs) > 0 && xs[0] > 0": True, "xs[0] > 0 && len(xs) > 0": False, "len(xs) = 0 || xs[0] > 0": True,
            "len(xs) > 0 || xs[0] > 0": False, "i in m => m[i] > 0": True, "i in m <=> m[i] > 0": False,
            "(i in m ? m[i] : 0) > 0": True, "(i in m ? 0 : m[i]) > 0": False, "i < len(xs) && xs[i] > 0": False,
            "forall k in m . m[k] > 0": True, "forall i in xs . m[i] > 0": False, "0 < len(xs) < xs[0]": True,
            "i in m && forall i in xs . m[i] > 0": False, "len(xs) > 0 && first(xs) > 0": True, "first(xs) > 0": False,
            "m[i := 1][i] > 0": True, "len(xs[i := 1]) > 0": False, "forall j: Small . len(xs) > 2 => xs[j] > 0": True,
        }.items():
            with self.subTest(assertion):
                report = self.check(f'a(xs: list<int>, m: map<int, int>, i: int) SEND @"{assertion}"')
                found, = obligations(report, kind="well-defined")
                self.assertEqual(found["verdict"], "holds" if defined else "fails")

    def test_an_index_is_checked_wherever_it_stands(self):
        for use in ["let x = xs[0];", "assert xs[0] = xs[0] + 0 || true;", "property p: never a where xs[0] > 0;",
                    "rec L [n: int = xs[0]] { b() SEND }", "rec L [n: int{n <= xs[0]} = 0] { b() SEND }",
                    "choice at A { rec L [n: int = xs[0]] { b() SEND } } or { c() SEND }"]:
            with self.subTest(use):
                self.assertTrue(self.failing(f"a(xs: list<int>) SEND {use}", "well-defined"))
                self.assertFalse(self.failing(f"a(xs: list<int>{{len(xs) = 1}}) SEND {use}", "well-defined"))

    def test_a_role_needs_only_the_fields_that_it_uses(self):
        told = "a(p: Pair) SEND b(n = p.a) from B to C;"
        declarations = DECLARATIONS + "function left(q: Pair): int = q.a;"
        verdicts = {"p.a": "verified", "left(p)": "verified", "p.b": "violated", "[p][0].a": "violated"}
        for value, verdict in verdicts.items():
            with self.subTest(value):
                report = self.check(f"{told} c(v = {value}) from C to A;", declarations=declarations)
                self.assertEqual(report["verdict"], verdict)

    def test_constants_are_overridden_before_others_use_them(self):
        self.assertEqual(self.check("a() SEND assert LAST = 6;", "-D", "HALF=1 + 2")["verdict"], "verified")
        report = self.check('a() SEND assert S = "x y";', "-DS=x y", declarations='const S = "";')
        self.assertEqual(report["verdict"], "verified")
        for flag, words in {"T=1": "no such constant", "S": "NAME=VALUE", 'S="': "quote"}.items():
            self.assertIn(words, self.check_json("p.scr", "-D", flag)["errors"][0]["message"])
        self.write("other.scr", "protocol Q(role A, role B) { m() from A to B; }")
        self.assertEqual(self.check_json(".", "-DS=x y")["verdict"], "verified")
        self.assertEqual(self.check_json(".", "-DT=1")["verdict"], "error")

    def test_declarations_are_imported(self):
        self.write("lib/Money.scr", """module lib.Money; const MAX = 9; enum Currency { usd }
            type Amount = int{0 < it <= MAX}; function fee(n: int): int = n + MAX;
            aux protocol Pay<type T>(role A, role B) { property fair: never pay where n > MAX;
                                                       pay(n: T) from A to B; }""")
        report = self.check("""a(n: Amount, c: M.Currency) SEND assert n <= M.MAX && MAX = 1 && c = usd
                               && c = lib.Money.Currency.usd && fee(0) = M.fee(0); do M.Pay<Amount>(B, C);
                               pay(n: int) SEND""", declarations="import lib.Money as M; const MAX = 1;")
        self.assertEqual([each["verdict"] for each in obligations(report, kind="property")], ["holds", "holds"])

    def test_dot_has_declarations_and_properties(self):
        self.write("g.dot", r"""digraph {
            declarations="const N = 2; enum Vote { Yes, No }"; network=fifo
            properties="stops: ends; agreed: never vote where v = No"
            head [rec="L [left: int, seen: set<Vote>] decreases left"]
            start -> head [label="continue L [N, {}]"]
            head -> a [label="A -> B: vote(v: Vote) { left > 0 }; assert left <= N"]
            a -> b [label="let next = left - 1"]
            b -> head [label="continue L [left := next]"]
            head -> end [label="A -> B: done(=left)"] }""")
        found = obligations(self.check_json("g.dot"), kind="property")
        self.assertEqual([each["id"] for each in found if each["verdict"] != "holds"], ["property:agreed"])
        self.assertEqual(len(found), 4)

    def test_the_shell_knows_the_declarations(self):
        self.check("a(v: Vote, s: set<int>, p: Pair) SEND b(=v) from B to A;")
        lines = "send a(Yes, {1, 2}, Pair { a: HALF, b: 0 })\nsend b\n" \
                "valid twice(p.a) = LAST && v = Vote.Yes && 2 in s\n"
        done = self.pavane("repl", "p.scr", stdin=lines, status=0)
        self.assertRegex(done.stdout.splitlines()[-1], "^valid")
        self.assertNotIn("old(", done.stdout.split("b(")[-1])
