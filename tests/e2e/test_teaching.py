"""First attempts at real protocols (model-written): each foreign spelling is named, with ours, in one run."""
from pathlib import Path

from support import PavaneTest

# By draft: a line, what its diagnostic names, and the spelling that it shows.
LESSONS = {
    "bucket": [(10, "rounds down", "(a + b - 1) / b")],
    "fix": [(2, "'decimal'", "'real'"), (4, "choice", "choice at ROLE")],
    "http2": [(1, "'^'", "'**'"), (4, "choice", "choice at ROLE"), (6, "'='", "conn := conn - n"),
              (9, "'='", "conn := conn + inc")],
    "mcp": [(2, "record", "record Name {"), (3, "'id'", "'=id'"), (4, "'/'", "notifications.initialized"),
            (6, "'/'", "tools.call"), (7, "'interruptible'", "choice at")],
    "mqtt": [(9, "'id'", "'=id'")],
    "oauth": [(6, "'let'", "let x = "), (8, "'uri'", "'=uri'"), (10, "'subset'", "a <= b"), (14, "'?'", "choice")],
    "payment": [(6, "'invariant'", "int{b <= a}"), (9, "'if", "? a : b"), (11, "'='", "captured := captured + n")],
    "raft": [(1, "'N'", "const N = "), (3, "'foreach'", "foreach i in 1..N"), (3, "tuples", "record Pair")],
    "saga": [(1, "only roles", '@"[n: int]"'), (4, "'sum'", "running total"), (4, "fields", "forall x in items"),
             (5, "'crash'", "branch"), (5, "only roles", '@"[3]"'), (6, "'ensures'", "assert")],
    "tcp": [(2, "'def'", "function f("), (2, "result", "): bool")],
    "tus": [(5, "'bytes'", "'string'"), (5, "'sha1'", "function sha1("), (7, "'if'", "choice at")],
    "twopc": [(7, "timeouts", "or { ... }"), (10, "'committed'", "function committed(")],
}


def said(report):
    return [(each["line"], each["message"], each.get("hint", "")) for each in report["errors"] + report["warnings"]]


class TeachingTest(PavaneTest):
    def test_drafts(self):
        for path in sorted((Path(__file__).parent / "drafts").glob("*.scr")):
            found = said(self.check_json(path, "--timeout", "0.1"))
            for line, named, ours in LESSONS[path.stem]:
                with self.subTest(f"{path.name}:{line} {named}"):
                    self.assertTrue(any(at == line and named in message and ours in hint
                                        for at, message, hint in found), found)

    def diagnostics(self, body, declarations=""):
        text = f"{declarations} global protocol P(role A, role B) {{ {body} }}".replace("SEND", "from A to B;")
        return [f"{message}; {hint}" for _, message, hint in said(self.check_json("-", stdin=text))]

    def test_one_slip_is_one_diagnostic(self):
        for body, words in {
            "m(xs: int[]) SEND": "list<int>",
            "m(xs: List<int>) SEND": "'list<T>'",
            "m(xs: map<int>) SEND": "2 types",
            "m(s: string{s.length > 0}) SEND": "len(s)",
            "m(xs: list<int>{xs.contains(1)}) SEND": "contains(xs, ...)",
            "m(xs: list<int>{contains(xs, 1)}) SEND": "1 in xs",
            "m(s: set<int>{s + 1 = s}) SEND": "{1}",
            "m(x: int{x === 1}) SEND": "'='",
            "m(x: int{x > 0 & x < 9}) SEND": "'&&'",
            "m(x: int{x << 2 > 0}) SEND": "2 ** n",
            "m(x: int{2 ** x > 0}) SEND": "constant",
            "m(x: int{(x, 1) > (0, 0) || true}) SEND": "tuples",
            "m(xs: list<bool>{count(xs) > 1}) SEND": "count(x in xs . ",
            "m(x: int{x < 5s}) SEND": "not a number",
            "m(x: int{x = null}) SEND": "no null",
            "m(x: int{it > 0}) SEND": "own name",
            "m(n: int{forall i in 1..n . i > 0}) SEND": "forall i: int",
            'm(s: string{matches(s, "[a-")}) SEND': "pattern",
            "m(v: Vote{v = \"Yes\"}) SEND": "Vote.Yes",
            "m(v: Vote{v = Vote.Yse}) SEND": "'Yes'",
            "m(v: Voet) SEND": "'Vote'",
            "m(p: Pair{p.c > 0}) SEND": "a, b",
            "m(p = Pair { a: 1 }) SEND": "'b' is missing",
            "m(p = Pair(1, 2)) SEND": "Pair { a: ",
            "m(s = {}) SEND": "set<int> = {}",
            "m(n: int) SEND k(n: int{n = n + 1}) SEND": "n = n + 1",
            "var x = 1; m() SEND": "'let'",
            "while (true) { m() SEND }": "rec L",
            "choice at A { let x = 1; m() SEND } or { k() SEND }": "cannot open",
            "rec L [n: int = 0] { m() SEND continue L [k := 1]; }": "no parameter 'k'",
            "property p: m leads to k; m() SEND": "no message is labelled 'k'",
            "property p: never m from B; m() SEND": "there is one from A to B",
            "property p: never m where x > 0; m() SEND k(x: int) SEND": "not in scope",
            "property p: m; m() SEND": "needs",
        }.items():
            with self.subTest(body):
                found = self.diagnostics(body, "enum Vote { Yes, No } record Pair { a: int, b: int }")
                self.assertEqual(len(found), 2 if words == "tuples" else 1, found)
                self.assertIn(words, found[0])

    def test_a_stray_character_hides_no_other_error(self):
        found = self.diagnostics("a() from A B;\n b(x: int{x $ 1}) SEND\n c() to B;", "const N = ;\n")
        self.assertEqual(len(found), 4, found)

    def test_words_that_are_only_near_a_sort_get_no_warning(self):
        found = self.diagnostics("m(Book, Deal, Init, Song, Text, Key2, key: key) SEND", "type Key1 = int;")
        self.assertEqual(found, [])

    def test_cycles_and_expansions_are_refused(self):
        def chain(first, step, count=60):
            return first + "".join(step.format(i=i, j=i - 1) for i in range(1, count))
        for declarations, words in {
            "const A = B + 1; const B = A;": "A -> B -> A",
            "type T = list<T>;": "T -> T",
            "record R { next: S } record S { back: R }": "R -> S -> R",
            "function f(n: int): int = f(n - 1);": "recursive",
            "const N = 2 ** 10 ** 9;": "limit",
            "const N = 1e999999999999999999999;": "limit",
            "const N = count(i in 1..10 ** 12 . true);": "limit",
            "const N = [1][1];": "not there",
            "const N: int{it > 0} = 0;": "does not allow",
            chain("function f0(x: int): int = x;", "function f{i}(x: int): int = f{j}(x) + f{j}(x);"): "limit",
            chain("function f0(x: int): int = x + x;", "function f{i}(x: int): int = f{j}(f{j}(x));"): "limit",
            chain("function f0(x: int): int = x;", "function f{i}(x: int): int = f{j}(x) + 1;", 3000): "limit",
            chain("record R0 { x: int }", "record R{i} {{ a: R{j}, b: R{j} }}"): "limit",
            chain('const S0 = "ab";', "const S{i} = S{j} + S{j};"): "limit",
            chain("const N0 = 3;", "const N{i} = N{j} * N{j};"): "limit",
            "const N = " + "true ? " * 100_000 + "1;": "limit",
            "type T = " + "list<" * 100_000 + "int;": "limit",
        }.items():
            with self.subTest(declarations[:60]):
                found = self.diagnostics("m() SEND", declarations)
                self.assertEqual(len(found), 1, found)
                self.assertIn(words, found[0])
