"""`pavane generate` as a command: when it refuses, and which files it touches. tests/typescript runs what it writes."""
import os
import re

from support import PROTOCOLS, PavaneTest, limited

WALLET = PROTOCOLS / "online-wallet.scr"
PING = "global protocol P(role S, role C) { ping(x: int{x > 0}) from C to S; }"
SQUARE = "exists k: int . k * k = x"


class GenerateTest(PavaneTest):
    def generate(self, protocol, *flags, server="S", status=0, **options):
        path = self.write("p.scr", protocol) if isinstance(protocol, str) else protocol
        return self.pavane("generate", path, "--server", server, "-o", "out", *flags, status=status, **options)

    def files(self):
        out = self.folder / "out"
        return {str(path.relative_to(out)): path.read_bytes() for path in out.rglob("*") if path.is_file()}

    def modules(self):
        return sorted(name for name in self.files() if not name.startswith("runtime/"))

    def assert_nothing_written(self):
        self.assertFalse((self.folder / "out").exists())

    def test_refuses_a_violated_protocol_with_the_report(self):
        done = self.generate("global protocol P(role S, role C) { a(x: int) from C to S; b(y: int{0 < y && y < x}) "
                             "from S to C; }", status=1)
        self.assertIn("[temporally-satisfiable]", done.stdout)
        self.assertIn("--force", done.stderr)
        self.assert_nothing_written()

    def test_refuses_a_protocol_that_is_verified_but_not_async_safe(self):
        racing = PROTOCOLS / "broken" / "racing-results.scr"
        server = self.check_json(racing)["protocols"][0]["roles"][0]
        self.pavane("check", racing, status=0)
        self.assertIn("[async-safe]", self.generate(racing, server=server, status=1).stdout)
        self.assert_nothing_written()

    def test_force_generates_each_broken_protocol_and_marks_every_file(self):
        for path in sorted((PROTOCOLS / "broken").glob("*.scr")):
            with self.subTest(path.name):
                server = re.search(r"\(role (\w+)", path.read_text())[1]
                done = self.pavane("generate", path, "--server", server, "-o", path.stem, "--force", status=0)
                self.assertIn("violated", done.stdout)
                marks = {b"UNVERIFIED" in file.read_bytes() for file in (self.folder / path.stem).rglob("*.ts")}
                self.assertEqual(marks, {True})

    def test_force_leaves_no_mark_on_a_verified_protocol(self):
        self.generate(PING, "--force")
        self.assertFalse(any(b"UNVERIFIED" in text for text in self.files().values()))

    def test_usage_and_input_errors(self):
        self.assertIn("its roles are S, C", self.generate(PING, server="X", status=2).stderr)
        self.assertIn("no role 'X'", self.generate(PING, "--role", "X", status=2).stderr)
        self.assertIn("Node.js", self.generate(PING, "--role", "S", "--target", "browser", status=2).stderr)
        self.assertIn("p.scr:1:", self.generate(PING.replace(";", ""), status=2).stderr)
        self.assertIn("--protocol", self.generate(PING + PING.replace(" P(", " Q("), status=2).stderr)
        self.assert_nothing_written()
        self.write("out", "a file")
        self.assertIn("not a folder", self.generate(PING, status=2).stderr)

    def test_writes_all_roles_or_one(self):
        self.generate(WALLET, "--role", "Vendor", "--target", "browser", server="Wallet")
        self.assertEqual(self.modules(), ["Vendor/browser.ts", "Vendor/machine.ts", "Vendor/states.ts"])
        self.assertEqual(self.packages(), {"react"})
        self.generate(WALLET, "--role", "Wallet", server="Wallet")
        self.assertIn("Vendor/browser.ts", self.modules())
        self.assertNotIn("Customer/states.ts", self.modules())
        self.generate(WALLET, server="Wallet")
        self.assertEqual(len(self.modules()), 12)
        self.assertEqual(self.packages(), {"react", "ws"})

    def test_target_node_needs_no_react(self):
        self.generate(PING, "--target", "node")
        self.assertEqual(self.packages(), {"ws"})

    def packages(self):
        text = b"".join(self.files().values()).decode()
        return set(re.findall(r'^import .* from "(?!\.|node:)(.*)";$', text, re.MULTILINE))

    def test_is_repeatable_and_rewrites_nothing_that_is_the_same(self):
        self.generate(WALLET, server="Wallet")
        first = self.files()
        module = self.folder / "out/Wallet/node.ts"
        os.utime(module, (0, 0))
        (self.folder / "out/Vendor/states.ts").unlink()
        moved = self.write("elsewhere/moved.scr", "// A new comment.\n\n" + WALLET.read_text())
        self.assertIn("1 file written", self.generate(moved, server="Wallet").stderr)
        self.assertEqual(self.files(), first)
        self.assertEqual(module.stat().st_mtime, 0)

    def test_removes_only_its_own_files_when_a_role_is_renamed(self):
        self.generate(PING)
        mine = {"notes.txt": b"mine", "C/app.ts": b"mine", "C/copy.ts": self.files()["C/node.ts"]}
        for name, text in mine.items():
            self.write(f"out/{name}", text)
        self.generate(PING.replace("C", "D"))
        self.assertEqual({name: text for name, text in self.files().items() if name[0] in "nC"}, mine)
        self.assertIn("D/node.ts", self.files())

    def test_keeps_the_other_roles_in_a_folder_up_to_date(self):
        self.generate(PING)
        self.generate(PING.replace("ping", "knock"), "--role", "S")
        self.assertIn(b"SendKnock", self.files()["C/states.ts"])

    def test_changes_nothing_if_another_file_is_in_the_way(self):
        self.write("out/S/node.ts", "mine")
        self.assertIn("out/S/node.ts was not written by Pavane", self.generate(PING, "--force", status=2).stderr)
        self.assertEqual(self.files(), {"S/node.ts": b"mine"})

    def test_changes_nothing_if_one_of_its_files_was_edited(self):
        self.generate(PING)
        self.write("out/C/node.ts", self.files()["C/node.ts"] + b"// my change\n")
        before = self.files()
        self.assertIn("out/C/node.ts has been edited", self.generate(PING.replace("0", "1"), status=2).stderr)
        self.assertEqual(self.files(), before)

    def test_line_ends_changed_by_git_are_not_an_edit(self):
        self.generate(PING)
        self.write("out/C/states.ts", self.files()["C/states.ts"].replace(b"\n", b"\r\n"))
        self.generate(PING.replace("0", "1"))
        self.assertIn(b"x > 1", self.files()["C/states.ts"])

    def test_does_not_write_through_a_link(self):
        kept = self.write("elsewhere/kept.txt", "mine")
        (self.folder / "out").mkdir()
        (self.folder / "out/runtime").symlink_to(kept.parent)
        self.generate(PING, status=2)
        self.assertEqual(list(kept.parent.iterdir()), [kept])

    def test_leaves_another_protocols_folder_alone(self):
        self.generate(PING)
        before = self.files()
        self.assertIn("another protocol", self.generate(PING.replace(" P(", " Q("), status=2).stderr)
        self.assertEqual(self.files(), before)

    def test_a_failed_write_leaves_nothing(self):
        done = self.generate(PING, status=2, **limited(file_size=3000))
        self.assertIn("cannot write out/", done.stderr)
        self.assert_nothing_written()

    def test_says_what_cannot_be_checked_and_checks_the_rest(self):
        done = self.generate(PING.replace("x > 0", f"x > 5 && ({SQUARE})"), "--force")
        self.assertRegex(done.stderr, r"p\.scr:1:\d+: warning: nothing will check exists k")
        self.assertIn(b"cannot check all of that", self.files()["C/states.ts"])
        self.assertRegex(self.files()["S/protocol.ts"], rb'test: .*"x".*[56]n|test: .*[56]n.*"x"')

    def test_says_what_a_receiver_cannot_check(self):
        done = self.generate("""global protocol P(role S, role C, role Pay) {
            order(qty: int{qty > 1}, price: int{price > 1}) from C to S;
            charge(total: int{total = qty * price}) from S to Pay; }""")
        self.assertRegex(done.stderr, r"p\.scr:3:\d+: warning: Pay cannot check all of total = qty \* price on receiv")

    def test_says_nothing_of_a_quantifier_that_it_can_eliminate(self):
        self.assertNotIn("warning", self.generate(PING.replace("x > 0", "exists k: int . x = 3 * k")).stderr)

    def test_refuses_to_guess_a_branch(self):
        done = self.generate(f"""global protocol P(role S, role C) {{
            choice at C {{ n(x: int{{{SQUARE}}}) from C to S; yes() from S to C; }}
            or {{ n(x: int{{not ({SQUARE})}}) from C to S; no() from S to C; }} }}
            """, "--force", "--timeout", 10, status=2)
        self.assertIn("cannot tell at run time which branch n takes", done.stderr)
        self.assert_nothing_written()

    def test_the_time_limit_is_for_the_whole_command(self):
        done = self.generate(WALLET, "--force", "--timeout", 0.000001, server="Wallet", status=3)
        self.assertIn("the time limit was reached", done.stderr)
        self.assert_nothing_written()

    def test_roles_get_folders_that_differ_in_more_than_case(self):
        self.generate("global protocol P(role S, role s, role Runtime, role Con) { m() from S to s; }")
        self.assertEqual({name.split("/")[0] for name in self.modules()}, {"S", "s_2", "Runtime_2", "Con_2"})
