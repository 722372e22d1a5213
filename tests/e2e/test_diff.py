"""`pavane diff` and `pavane conform`. tests/differential compares them with the views of random protocols."""
import json
import re
import subprocess
import xml.etree.ElementTree as ElementTree

from support import PROTOCOLS, ROOT, PavaneTest, obligations

VERSIONS = ROOT / "tests" / "e2e" / "versions"
WALLET = PROTOCOLS / "online-wallet.scr"


def protocol(body, declarations="", name="P"):
    return f"{declarations}\nglobal protocol {name}(role A, role B, role C) {{\n{body}\n}}\n"


class CompareTest(PavaneTest):
    def report(self, *arguments, status=None):
        return json.loads(self.pavane(*arguments, "--format", "json", status=status).stdout)

    def diff(self, old, new, *flags):
        return self.report("diff", self.write("old.scr", old), self.write("new.scr", new), *flags)

    def broken(self, report):
        self.assertEqual(report["errors"] + obligations(report, verdict="unknown"), [])
        return [each["role"] for each in obligations(report, verdict="fails", severity="error")]


class DiffTest(CompareTest):
    def test_each_pair_breaks_the_roles_that_it_names(self):
        """The first line of each new.scr is model-labelled."""
        for folder in sorted(VERSIONS.iterdir()):
            with self.subTest(folder.name):
                named = re.match(r"// breaks: (.*)", (folder / "new.scr").read_text())[1].replace("nobody", "").split()
                report = self.report("diff", folder / "old.scr", folder / "new.scr", status=int(bool(named)))
                self.assertEqual(self.broken(report), named)
                self.assertEqual(report["protocols"][0]["upgrades"]["needed"], named)

    def test_a_break_has_its_message_and_a_line_in_each_version(self):
        folder = VERSIONS / "smaller-orders"
        text = self.pavane("diff", "old.scr", "new.scr", cwd=folder, status=1).stdout
        self.assertRegex(text, r"new.scr:3:3: error: a deployed Client may send order\(qty = 51\), which the new")
        self.assertIn("old.scr:2", text)
        self.assertIn("Client must be upgraded. Client can be upgraded first", text)
        self.pavane("diff", "old.scr", "new.scr", "--role", "Server", cwd=folder, status=0)
        self.pavane("diff", "old.scr", "new.scr", "--role", "Sever", cwd=folder, status=2)

    def test_every_format(self):
        for form, read in (("sarif", json.loads), ("junit", ElementTree.fromstring), ("html", str)):
            text = self.pavane("diff", "old.scr", "new.scr", "--format", form, cwd=VERSIONS / "discounts",
                               status=1).stdout
            self.assertIsNotNone(read(text))
            self.assertIn("may deliver bill", text)

    def test_every_protocol_is_compatible_with_itself_without_a_solver_proof(self):
        report = self.report("diff", PROTOCOLS, PROTOCOLS, status=0)
        self.assertGreater(len(report["protocols"]), 10)
        self.assertEqual({each["method"] for each in obligations(report)}, {"the two versions have the same runs"})

    def test_an_enum_is_its_members(self):
        def paying(members):
            return protocol("pay(m: Money) from A to B;",
                            f"enum Unit {{ {members} }} record Money {{ n: int, u: Unit }}")
        self.assertEqual(self.broken(self.diff(paying("usd, eur"), paying("eur, usd"))), [])
        more = self.diff(paying("usd, eur"), paying("usd, gbp, eur"))
        self.assertEqual(self.broken(more), ["B"])
        self.assertIn("gbp", obligations(more, verdict="fails")[0]["message"])

    def test_a_function_is_its_body(self):
        def charging(fee):
            return protocol("buy(n: int{n > 0}) from A to B; bill(t = n + fee(n)) from B to A;",
                            f"function fee(n: int): int = {fee};")
        self.assertEqual(self.broken(self.diff(charging("2 * n"), charging("n + n"))), [])
        self.assertEqual(self.broken(self.diff(charging("2 * n"), charging("3 * n"))), ["A", "B"])

    def test_a_function_without_a_body_must_be_declared_alike(self):
        def calling(call, declarations):
            return protocol(f"m(k = {call}) from A to B;", declarations)
        pair = "record R {{ {} }} function f(r: R): int;".format
        for verdict, old, new in (
                ("unknown", ("f(1)", "function f(n: int): int{it < 4};"), ("f(1)", "function f(n: int): int{it > 9};")),
                ("unknown", ("f(1)", "injective function f(n: int): int;"), ("f(1)", "function f(n: int): int;")),
                ("unknown", ("f(a)", "enum E { a, b } function f(e: E): int;"),
                 ("f(b)", "enum E { b, a } function f(e: E): int;")),
                ("unknown", ("f(1)", "enum E { a } function f(n: int): E;"),
                 ("f(1)", "enum E { a, b } function f(n: int): E;")),
                ("unknown", ("f(R { x: 1, y: 2 })", pair("x: int, y: int")),
                 ("f(R { x: 2, y: 1 })", pair("y: int, x: int"))),
                ("verified", ("f(1)", "function f(n: int): int{it < 4};"),
                 ("f(1)", "function f(m: int): int{it < 4};")),
                ("verified", ("f(a)", "enum E { a, b } function f(e: E): int;"),
                 ("f(a)", "enum F { a, b, c } function f(e: F): int;"))):
            with self.subTest(new):
                self.assertEqual(self.diff(calling(*old), calling(*new))["verdict"], verdict)

    def test_a_message_that_is_no_longer_due_can_be_taken_too_early(self):
        new = protocol("first() from A to B; note() from C to B;")
        old = protocol("choice at A { first() from A to B; note() from C to B; }"
                       " or { skip() from A to C; note() from C to B; }")
        self.assertEqual(self.broken(self.diff(old, new, "--role", "B", "--network", "synchronous")), [])
        self.assertEqual(len(obligations(self.diff(old, new, "--role", "B"), verdict="fails", severity="warning")), 1)
        early = self.diff(old, new, "--role", "B", "--network", "fifo")
        self.assertEqual(self.broken(early), ["B"])
        self.assertIn("may take note from C too early, before first", obligations(early, verdict="fails")[0]["message"])
        told = "first() from A to B; tell() from B to C; note() from C to B;"
        old = protocol(f"choice at A {{ {told} }} or {{ skip() from A to C; note() from C to B; }}")
        self.assertEqual(self.broken(self.diff(old, protocol(told), "--role", "B", "--network", "fifo")), [])

    def over(self, network, body, endpoint):
        self.write("p.scr", f"global protocol P(role A, role B, role C, role D, role R) {{ {body} }}")
        self.write("r.scr", endpoint)
        return self.broken(self.report("conform", "p.scr", "r.scr", "--role", "R", "--network", network))

    def test_an_early_message_may_pass_one_that_is_not_yet_sent(self):
        body = "a() from A to R; b() from B to R; c() from C to R;"
        endpoint = "choice at A { a() from A; b() from B; c() from C; } or { c() from C; }"
        for network in ("fifo", "mailbox", "bus"):
            self.assertEqual(self.over(network, body, endpoint), ["R"], network)

    def test_on_a_bus_no_message_is_taken_from_behind_one_that_waits(self):
        body = "a() from A to R; tell() from A to D; b() from C to D; c() from C to R;"
        endpoint = "choice at A { a() from A; c() from C; } or { c() from C; }"
        self.assertEqual(self.over("mailbox", body, endpoint), ["R"])
        self.assertEqual(self.over("bus", body, endpoint), [])
        self.assertEqual(self.over("bus", "a() from A to R; b() from C to A; c() from C to R;", endpoint), ["R"])

    def test_a_run_of_the_old_version_is_not_drawn_on_the_new_one(self):
        self.diff(protocol("choice at A { a() from A to B; } or { b() from A to B; } or { c() from A to B; }"),
                  protocol("a() from A to B;"))
        page = self.pavane("diff", "old.scr", "new.scr", "--format", "html", status=1).stdout
        self.assertRegex(page, "may send [bc]")
        self.assertNotIn('<figure class="automaton"', page)

    def test_a_lenient_machine_hides_no_break(self):
        def guessing(hint):
            return protocol("hide(s: int) from A to B; rec L { try(p: int) from C to B; choice at B {"
                            f' up() from B to C; @"{hint}" continue L; }} or {{ done() from B to C; @"p = s" }}'
                            ' or { down() from B to C; @"p > s" continue L; } }')
        self.assertEqual(self.broken(self.diff(guessing("p < s"), guessing("p <= s"), "--role", "C")), ["C"])
        self.assertEqual(self.broken(self.diff(guessing("p <= s"), guessing("p < s"), "--role", "C")), [])

    def test_a_removed_protocol_is_a_break(self):
        report = self.diff(protocol("m() from A to B;"), protocol("m() from A to B;", name="Q"))
        self.assertEqual(self.broken(report), ["A", "B", "C"])

    def test_an_input_error_in_either_version(self):
        self.assertEqual(self.diff("global protocol", protocol("m() from A to B;"))["verdict"], "error")
        self.assertEqual(self.report("diff", "new.scr", "missing.scr", status=2)["verdict"], "error")
        self.assertEqual(self.report("diff", "new.scr", status=2)["verdict"], "error")


class GitTest(CompareTest):
    def git(self, *arguments):
        subprocess.run(["git", "-c", "user.name=test", "-c", "user.email=test@example.org", *arguments],
                       cwd=self.folder, check=True, capture_output=True)

    def setUp(self):
        super().setUp()
        self.write("api/limits.scr", "module limits; const MOST = 100;")
        self.write("api/shop.scr", protocol("order(n: int{n <= MOST}) from A to B;", "import limits;"))
        self.write("api/ping.scr", protocol("ping() from A to B;", name="Ping"))
        self.git("init", "--initial-branch", "release/1")
        self.git("add", ".")
        self.git("commit", "--message", "first")

    def against(self, *paths, status):
        return self.report("diff", "--against", "release/1", *paths, status=status)

    def test_imports_are_read_from_the_revision_too(self):
        self.against("api", status=0)
        self.write("api/limits.scr", "module limits; const MOST = 50;")
        self.assertEqual(self.broken(self.against("api/shop.scr", status=1)), ["A"])
        self.pavane("diff", "--against", "HEAD", "shop.scr", cwd=self.folder / "api", status=1)

    def test_a_file_may_come_or_move_but_not_go(self):
        self.write("api/extra.scr", protocol("m() from A to B;", name="Extra"))
        (self.folder / "api/ping.scr").rename(self.folder / "api/health.scr")
        self.against("api", status=0)
        self.against("api/extra.scr", status=0)
        (self.folder / "api/health.scr").unlink()
        for path in ("api", "api/ping.scr"):
            self.assertIn("Ping was removed", obligations(self.against(path, status=1), verdict="fails")[0]["message"])

    def test_a_wrong_revision_or_path_is_refused(self):
        for revision in ("nowhere", "--output=x"):
            self.assertIn("Git has no commit", self.pavane("diff", f"--against={revision}", "api", status=2).stderr)
        self.assertIn("neither here nor in", self.pavane("diff", "--against", "HEAD", "apu", status=2).stderr)


class ConformTest(CompareTest):
    def machine(self, form):
        return self.pavane("project", WALLET, "--role", "Customer", "--format", form, status=0).stdout

    def test_a_projected_machine_conforms_until_it_is_changed(self):
        for form in ("json", "dot"):
            with self.subTest(form):
                self.pavane("conform", WALLET, self.write(f"m.{form}", self.machine(form)), status=0)
                changed = self.write(f"m.{form}", self.machine(form).replace("amount = due", "amount <= due"))
                found = obligations(self.report("conform", WALLET, changed, status=1), verdict="fails")[0]
                self.assertRegex(found["message"], r"this Customer may send approve\(amount = ")
                self.assertIn("approve", changed.read_text().splitlines()[found["line"] - 1])

    def test_any_space_will_do_in_a_label(self):
        for space in ("\u00a0", "\t"):
            text = re.sub(r'(?<=label=").*(?=")', lambda label: label[0].replace(" ", space), self.machine("dot"))
            self.pavane("conform", WALLET, self.write("m.dot", text.encode()), status=0)

    def test_a_bad_machine_is_an_input_error(self):
        for old, new, message in (("amount = due", "amount = owed", "owed"), ('"to": 1,', '"to": 99,', "not the id"),
                                  ('"Customer"', '"Client"', "no role 'Client'"), ('"states"', "states", "not JSON"),
                                  ('"send"', '"emit"', '"send" or "receive"'),
                                  ('"assertion"', '"asertion"', 'unknown key "asertion"'),
                                  ('"final"', '"Final"', 'unknown key "Final"'),
                                  ('{\n  "schema"', '// mine\n{"schema"', "not JSON")):
            with self.subTest(new):
                path = self.write("m.json", self.machine("json").replace(old, new))
                error = self.report("conform", WALLET, path, status=2)["errors"][0]
                self.assertIn(message, error["message"])
                self.assertGreater(error["line"], 0)
