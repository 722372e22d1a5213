"""Reading protocols: input errors, dialects, files as editors save them, and the limits."""
import codecs

from support import PavaneTest, limited, obligations


def protocol(body, roles="role Alice, role Bob, role Carol"):
    return f"global protocol P({roles}) {{\n{body}\n}}\n"


SEND = "from Alice to Bob;"


class ReaderTest(PavaneTest):
    def assert_error(self, marked, *words):
        """The first error is at the ‸ in the text, and has these words in its message or its hint."""
        before = marked[:marked.index("‸")]
        error = self.check_json(self.write("p", marked.replace("‸", "").encode()))["errors"][0]
        said = f"{error['message']}; {error.get('hint', '')}"
        place = (before.count("\n") + 1, len(before) - before.rfind("\n"))
        self.assertEqual((error["line"], error["column"]), place, said)
        for word in words:
            self.assertIn(word, said)

    def assert_errors(self, table):
        for body, words in table.items():
            with self.subTest(body):
                self.assert_error(protocol(body), *words)

    def assert_verdict(self, text, verdict, *flags):
        report = self.check_json(self.write("p", text), *flags)
        self.assertEqual(report["verdict"], verdict, report["errors"])
        return report


class InputErrorTest(ReaderTest):
    def test_names_and_sorts(self):
        self.assert_errors({
            "m() from Alice to ‸Bbo;": ["'Bbo'", "did you mean 'Bob'"],
            "m() from Alice to ‸Alice;": ["itself"],
            f"m(price: int) {SEND} n(x: int{{x > ‸prise}}) {SEND}": ["did you mean 'price'"],
            f"rec Loop {{ m() {SEND} continue ‸Lop; }}": ["did you mean 'Loop'"],
            "do ‸Missing(Alice, Bob);": ["'Missing'"],
            f"m(s: string{{‸s > 1}}) {SEND}": ["string"],
            f"m(x: int{{‸x + 1}}) {SEND}": ["true or false"],
            f"rec L [i: int = 0] {{ m() {SEND} ‸continue L [1, 2]; }}": ["1 parameter", "2 arguments"],
            f"rec L [i: int = 0] {{ m() {SEND} continue L [‸true]; }}": ["int", "bool"],
        })

    def test_variables_at_a_join(self):
        def joining(other):
            return f'choice at Alice {{ a(x: int) {SEND} }} or {{ b({other}) {SEND} }} c() {SEND} @"‸x = x"'
        self.assert_errors({joining(""): ["'x'", "every path"], joining("x: bool"): ["'x'", "int", "bool"]})

    def test_structure(self):
        self.assert_errors({
            "rec L { ‸continue L; }": ["no message"],
            f"choice at Alice {{ a() {SEND} }} or {{ ‸b() from Bob to Alice; }}": ["Alice", "Bob"],
            f"a() {SEND} ‸do P(Alice, Bob, Carol); b() {SEND}": ["tail position"],
        })

    def test_slips_of_the_hand(self):
        self.assert_errors({
            f"a() from Alice to Bob‸\nb() {SEND}": ["missing ';'"],
            f"‸Choice at Alice {{ a() {SEND} }}": ["lower case", "'choice'"],
            "a() ‸FROM Alice to Bob;": ["lower case", "'from'"],
            f"a(s: string{{s = ‸“no”}}) {SEND}": ["curly"],
            f"a(x: int{{x > 0 ‸and x < 9}}) {SEND}": ["'&&'"],
            f"a() {SEND} ‸/* never closed": ["comment"],
        })

    def test_an_error_in_an_annotation_points_into_it(self):
        self.assert_errors({f"a(x: int) {SEND} @'x > 0 &&\n   /* é */ ‸y < 9'": ["'y'"],
                            f'a(x: int) {SEND} @"x > ‸* 2"': ["'*'"]})

    def test_unsupported_constructs_are_named(self):
        self.assert_errors({
            "‸wrap Alice to Bob;": ["'wrap'", "not supported"],
            f"‸interruptible {{ a() {SEND} }} with {{ b() by Bob; }}": ["'interruptible'", "not supported"],
            f"a(Other‸@Carol) {SEND}": ["delegation"],
            "‸nested protocol Q(role A, role B) { a() from A to B; }": ["nested protocols"],
        })

    def test_several_errors_in_one_run(self):
        for body in ("a() from Alice to Bbo;\nb() from Alcie to Bob;\ndo Q(Bob);",
                     "a() from Alice Bob;\nb( from Alice to Bob;\nc() to Bob;"):
            errors = self.check_json("-", stdin=protocol(body))["errors"]
            self.assertEqual([error["line"] for error in errors], [2, 3, 4])

    def test_warnings_leave_the_verdict(self):
        for text, words in {"(*# RefinementTypse #*)\n" + protocol(f"a() {SEND}"): "unknown pragma",
                            protocol(f"a(x: int{{x = 1 || x > 5 && x < 9}}) {SEND}"): "nuScr reads",
                            protocol(f"a(b: bool, c: bool{{not b && c}}) {SEND}"): "nuScr reads"}.items():
            with self.subTest(text):
                warning, = self.assert_verdict(text, "verified")["warnings"]
                self.assertIn(words, warning["message"])

    def test_what_is_not_a_protocol(self):
        for contents, words in {b"": "empty", b"// nothing\n": "no protocol", b"\x7fELF\x00": "binary"}.items():
            with self.subTest(words):
                self.assertIn(words, self.check_json(self.write("p.scr", contents))["errors"][0]["message"])

    def test_dot(self):
        for body, words in {'a -> b [label="A -> B: m(x: int{x > ‸y})"]': ["'y'"],
                            'a -> b [label="A -> ‸A: m"]': ["itself"],
                            'a -> b [label="continue ‸L [0]"]': ["unknown loop"],
                            'b [rec="L [n: int]"]; a -> b [label="‸A -> B: m"]': ["'L'"]}.items():
            with self.subTest(body):
                self.assert_error(f"digraph {{\n{body}\n}}", *words)


class MeaningTest(ReaderTest):
    def test_operators(self):
        for fact in ("-7 / 2 = -4", "-7 % 2 = 1", "7 / -2 = -3", "7 % -2 = 1", "5 / 0 = 0", "5 % 0 = 5", "1 < 2 <= 2",
                     "1 + 2 * 3 = 7", "9 - 3 - 2 = 4", "true || false && false", "not 1 = 2", "false => true => false",
                     "0.1 + 0.2 == 0.3", "1.0 / 4 = 0.25", 'len("é\\u00e9🙂") = 3', "'a' != \"b\"", "() = ()",
                     "forall x: int . exists y: int . y > x", f"{2**70} + 1 > {2**70}"):
            with self.subTest(fact):
                self.assert_verdict(protocol(f"a(u: unit{{{fact}}}) {SEND}"), "verified")
                self.assert_verdict(protocol(f"a(u: unit{{!({fact})}}) {SEND}"), "violated")

    def test_comments(self):
        self.assert_verdict(protocol(f"// {{\n/* }} */ (* (* ; *) *) (*) *) }}\na() {SEND}") + "// end", "verified")

    def test_several_receivers_get_the_same_values(self):
        body = "a(x: int) from Alice to Bob, Carol; b(y: int{y = x}) from Carol to Bob;"
        self.assert_verdict(protocol(body), "verified")


class DialectTest(ReaderTest):
    def test_a_declared_type_has_the_sort_of_its_host_type(self):
        declaration = 'module M; type <java> "java.lang.%s" from "rt.jar" as Count;\n'
        self.assert_verdict(declaration % "Integer" + protocol(f"a(n: Count{{n > 0}}) {SEND}"), "verified")
        self.assert_verdict(declaration % "Object" + protocol(f"a(n: Count{{n > 0}}) {SEND}"), "error")

    def test_state_on_a_header_is_a_loop(self):
        text = f"""global protocol P(role Alice, role Bob) @'Alice[n: int = 0] n < 3' {{
          a() {SEND} do P(Alice, Bob); @'Alice[n + 1]' }}"""
        fault, = obligations(self.assert_verdict(text, "violated"), kind="invariant", verdict="fails")
        self.assertEqual([step["parameters"]["n"] for step in fault["traces"][0] if "loop" in step], [0, 1, 2, 3])

    def test_imports(self):
        library = "module lib.Greet; aux global protocol Hello<sig M>(role A, role B) { M from A to B; }"
        self.write("root/app/Main.scr", "module app.Main; import lib.Greet as G;\n" +
                   protocol("do G.Hello<hi(x: int{x > x})>(Bob, Alice);"))
        self.assertIn("lib.Greet", self.check_json("root/app/Main.scr")["errors"][0]["message"])
        self.write("elsewhere/lib/Greet.scr", library)
        faults = obligations(self.check_json("root/app/Main.scr", "-I", "elsewhere"), verdict="fails")
        self.assertEqual(faults[0]["role"], "Bob")
        self.write("root/lib/Greet.scr", library)
        self.assertEqual(self.check_json("root/app/Main.scr")["verdict"], "violated")

    def test_dot_as_editors_write_it(self):
        report = self.assert_verdict("""/* drawn */ strict digraph "My graph" {
              node [shape=circle]; edge [label="A → B: ping"]; rankdir = LR
              "" [shape=none]
              "second one" -> "q 0" [label=<B -&gt; A: <b>pong</b>>]  // back
              "" -> "q 0" [label=""]
              subgraph cluster { "q 0" -> "second one" }
            }""", "verified")
        self.assertEqual([each["id"] for each in obligations(report, kind="reachable")],
                         ["reachable:A -> B: ping", "reachable:B -> A: pong"])


class EncodingTest(ReaderTest):
    TEXT = protocol(f'  /* café */ a(s: string{{s = "é"}}) {SEND} b() from Bob to Alice; @"s <> \'é\'"') + "// fin"

    def test_every_form_gives_the_report_of_the_clean_file(self):
        text = self.TEXT
        clean = self.assert_verdict(text.encode(), "violated")
        stuck, = obligations(clean, kind="temporally-satisfiable", verdict="fails")
        self.assertEqual(stuck["column"], text.split("\n")[1].index("b()") + 1)
        self.assertEqual(stuck["traces"][0][0]["payload"], {"s": "é"})
        for name, contents in {"BOM": codecs.BOM_UTF8 + text.encode(), "UTF-16": text.encode("utf-16"),
                               "UTF-16BE": text.encode("utf-16-be"), "UTF-32": text.encode("utf-32"),
                               "Windows-1252": text.encode("cp1252"), "CRLF": text.replace("\n", "\r\n").encode(),
                               "CR": text.replace("\n", "\r").encode(), "tabs": text.replace(" ", "\t").encode(),
                               "non-breaking spaces": text.replace(" ", "\u00a0").encode()}.items():
            with self.subTest(name):
                self.assertEqual(self.check_json(self.write("p", contents)), clean)

    def test_a_stray_byte_among_utf8_gets_a_warning(self):
        text = 'global protocol P(role A, role B) { m(s: string{s = "é"}) from A to B; }\n'
        path = self.write("p.scr", text.encode() + "// café\n".encode("cp1252"))
        self.assertIn("p.scr:2:1: warning: this line is not UTF-8", self.pavane("check", path, status=0).stdout)


class LimitTest(ReaderTest):
    CAP = limited(memory=2 << 30)

    def test_past_a_limit_is_a_refusal_that_states_it(self):
        n = 100_000
        doubling = "".join(f"aux global protocol Q{i}(role A, role B) {{ do Q{i + 1}(A, B); do Q{i + 1}(B, A); }}\n"
                           for i in range(60)) + "aux global protocol Q60(role A, role B) { m() from A to B; }\n"
        for name, text in {"parentheses": protocol(f"a(x: int{{{'(' * n}x > 0{')' * n}}}) {SEND}"),
                           "negations": protocol(f"a(x: bool{{{'!' * n}x}}) {SEND}"),
                           "blocks": protocol("choice at Alice { " * n + f"a() {SEND}" + "}" * n),
                           "subgraphs": "digraph {" + "{" * n + "}" * n + "}",
                           "inlining": doubling + protocol("do Q0(Alice, Bob);"),
                           "size": protocol(f"a() {SEND}\n" * 500_000)}.items():
            with self.subTest(name):
                error = self.check_json(self.write("p", text.encode()), **self.CAP)["errors"][0]
                self.assertIn("limit", error["message"])

    def test_within_the_limits_nothing_overflows(self):
        for name, body in {"messages": f"a() {SEND}\n" * 100_000,
                           "parentheses": f"a(x: int{{{'(' * 990}x > 0{')' * 990}}}) {SEND}",
                           "conjuncts": f"a(x: int{{{' && '.join(f'x > {i}' for i in range(50_000))}}}) {SEND}",
                           "blocks": f"choice at Alice {{ a() {SEND} }} or {{ b() {SEND}" * 990 + "}" * 990}.items():
            with self.subTest(name):
                self.pavane("check", self.write("p", protocol(body).encode()), status=0, **self.CAP)
