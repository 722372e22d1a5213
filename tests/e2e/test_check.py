"""The command line of `pavane check`: inputs, exit statuses, output files, threads, limits and signals."""
import json
import os
import re
import signal

from samples import BAD, GOOD, HARD, SLOW, STUCK
from support import CASES, PROTOCOLS, PavaneTest, limited, obligations
from terminal import Terminal


class InputTest(PavaneTest):
    def files_checked(self, *arguments):
        return [protocol["file"] for protocol in self.check_json(*arguments)["protocols"]]

    def test_the_worst_status_stands(self):
        for name, text in {"good": GOOD, "stuck": STUCK, "bad": BAD, "hard": HARD}.items():
            self.write(name, text)
        for names, status in {"good": 0, "good hard": 3, "hard stuck good": 1, "bad stuck": 2}.items():
            with self.subTest(names):
                self.pavane("check", *names.split(), "--timeout", 1 if status == 3 else 3, status=status)

    def test_a_folder_is_searched_in_order_and_no_file_comes_twice(self):
        for name in ("z.scr", "deep/b.nuscr", "a.SCR", ".hidden/c.scr", "node_modules/d.scr", "notes.txt"):
            self.write(f"p/{name}", GOOD)
        self.write("p/m.dot", 'digraph M { a -> b [label="A -> B: m"]; }')
        (self.folder / "p/deep/cycle").symlink_to("..")
        self.assertEqual(self.files_checked("p", "./p/z.scr"), ["p/a.SCR", "p/deep/b.nuscr", "p/m.dot", "p/z.scr"])

    def test_one_bad_file_does_not_stop_the_rest(self):
        self.write("a.scr", BAD)
        self.write("b.scr", GOOD)
        report = self.check_json("a.scr", "missing.scr", "b.scr")
        self.assertEqual([error["file"] for error in report["errors"]], ["a.scr", "missing.scr"])
        self.assertEqual([(each["name"], each["verdict"]) for each in report["protocols"]], [("Good", "verified")])

    def test_a_folder_without_protocols_is_an_error(self):
        self.assertIn("no protocol files", self.pavane("check", ".", status=2).stderr)

    def test_standard_input(self):
        self.assertIn("Stuck: violated", self.pavane("check", "-", stdin=STUCK, status=1).stdout)

    def test_a_named_protocol_need_be_in_only_one_file(self):
        self.write("a.scr", STUCK)
        self.write("b.scr", STUCK + GOOD)
        self.assertEqual(self.files_checked(".", "--protocol", "Good"), ["./b.scr"])
        self.pavane("check", ".", "--protocol", "Good", status=0)
        for path in (".", "a.scr"):
            self.assertIn("'Other'", self.pavane("check", path, "--protocol", "Other", status=2).stderr)

    def test_an_import_folder_does_not_swallow_the_next_argument(self):
        self.write("a.scr", GOOD)
        self.assertEqual(self.files_checked("-I", "x", "-I", "y", "a.scr"), ["a.scr"])

    def test_a_name_that_is_not_utf8_still_gives_json(self):
        self.write(os.fsdecode(b"caf\xe9.scr"), GOOD)
        self.assertEqual(self.files_checked("."), ["./caf\ufffd.scr"])

    def test_oversized_input_is_refused_within_a_memory_limit(self):
        self.write("large.scr", b"// padding\n" * 6_000_000)
        self.write("nested.scr", "global protocol P(role A, role B) { m(x: int{" + "(" * 100_000)
        self.write("small.scr", GOOD)
        report = self.check_json(".", "-j", 64, **limited(memory=2 << 30))
        self.assertEqual({error["file"] for error in report["errors"]}, {"./large.scr", "./nested.scr"})
        self.assertEqual(report["protocols"][0]["verdict"], "verified")


class UsageTest(PavaneTest):
    def test_mistakes_are_named(self):
        for arguments, complaint in {
            "": "a command is needed",
            "chekc a.scr": "did you mean 'check'?",
            "check": "PATH is required",
            "check a.scr --asinc": "did you mean '--async'?",
            "check a.scr --format yaml": "text, json, sarif, junit, html",
            "check a.scr --timeout soon": "--timeout needs a number",
            "check a.scr --timeout nan": "--timeout needs a number",
            "check a.scr -j 1.5": "--jobs needs a whole number",
            "check - --watch": "standard input",
        }.items():
            with self.subTest(arguments):
                done = self.pavane(*arguments.split(), status=2)
                self.assertIn(complaint, done.stderr)
                self.assertEqual(done.stdout, "")

    def test_a_usage_error_is_json_when_that_is_asked_for(self):
        self.assertIn("--timeout", self.check_json("a.scr", "--timeout", "-1")["errors"][0]["message"])

    def test_version(self):
        self.assertRegex(self.pavane("--version", status=0).stdout, r"^pavane \d+\.\d+\.\d+\n$")

    def test_statistics_go_to_standard_error(self):
        plain = "global protocol P(role A, role B) { m() from A to B; }"
        done = self.pavane("check", "-", "--stats", stdin=plain, status=0)
        self.assertRegex(done.stderr, r"^stats: protocols=1 obligations=\d+ queries=\d+ z3_queries=0 z3_contexts=0\n$")
        self.assertEqual(done.stdout, self.pavane("check", "-", stdin=plain).stdout)

    def test_log_levels(self):
        self.assertIn("debug: checked Good", self.pavane("check", "-", stdin=GOOD, env={"PAVANE_LOG": "debug"}).stderr)
        self.assertEqual(self.pavane("check", "-", stdin=GOOD).stderr, "")


class OutputFileTest(PavaneTest):
    def setUp(self):
        super().setUp()
        self.write("stuck.scr", STUCK)

    def test_it_has_what_standard_output_would(self):
        for form in ("text", "json", "sarif", "junit", "html"):
            with self.subTest(form):
                self.assertEqual(self.pavane("check", "stuck.scr", "--format", form, "-o", "out", status=1).stdout, "")
                self.assertEqual((self.folder / "out").read_text(encoding="utf-8"),
                                 self.pavane("check", "stuck.scr", "--format", form).stdout)

    def test_a_write_that_fails_leaves_the_old_file(self):
        old = self.write("out.json", "old")
        done = self.pavane("check", "stuck.scr", "--format", "json", "-o", "out.json", status=2,
                           **limited(file_size=100))
        self.assertIn("cannot write out.json", done.stderr)
        self.assertEqual(old.read_text(), "old")
        self.assertEqual(sorted(os.listdir(self.folder)), ["out.json", "stuck.scr"])

    def test_links_and_permissions_are_kept(self):
        real = self.write("real", "old")
        real.chmod(0o600)
        (self.folder / "link").symlink_to("real")
        self.pavane("check", "stuck.scr", "-o", "link", status=1)
        self.assertIn("violated", real.read_text())
        self.assertEqual(real.stat().st_mode & 0o777, 0o600)

    def test_an_input_is_never_overwritten(self):
        self.assertIn("overwrite", self.pavane("check", ".", "-o", "stuck.scr", status=2).stderr)
        self.assertEqual((self.folder / "stuck.scr").read_text(), STUCK)

    def test_an_imported_module_is_never_overwritten(self):
        text = "module Lib; const N = 1;"
        module = self.write("Lib.scr", text)
        self.write("plain.scr", "global protocol P(role A, role B) { m(x: int) from A to B; }")
        self.write("p.scr", "import Lib; global protocol P(role A, role B) { m(x = N) from A to B; }")
        self.write("a.scr", "local protocol P at A(role B) { m(x = 1) to B; }")
        self.write("b.scr", "import Lib; local protocol P at A(role B) { m(x = N) to B; }")
        for command in ("check p.scr", "graph p.scr", "project p.scr --role A", "diff p.scr plain.scr",
                        "diff plain.scr p.scr", "conform p.scr a.scr", "conform plain.scr b.scr"):
            with self.subTest(command):
                self.assertIn("overwrite", self.pavane(*command.split(), "-o", "Lib.scr", status=2).stderr)
                self.assertEqual(module.read_text(), text)
        done = self.pavane("repl", "p.scr", stdin="save Lib.scr\n", status=2)
        self.assertIn("overwrite", done.stdout + done.stderr)
        self.assertEqual(module.read_text(), text)

    def test_a_missing_folder_or_a_full_device_is_an_error(self):
        self.assertIn("no folder", self.pavane("check", "stuck.scr", "-o", "none/out", status=2).stderr)
        self.assertIn("No space", self.pavane("check", "stuck.scr", "-o", "/dev/full", status=2).stderr)


class ThreadTest(PavaneTest):
    def test_the_report_does_not_depend_on_the_number_of_threads(self):
        reports = {self.pavane("check", CASES, PROTOCOLS, "--format", "json", "--async", "-j", jobs, status=2).stdout
                   for jobs in (1, 2, 7)}
        self.assertEqual(len(reports), 1)
        self.assertGreater(len(json.loads(reports.pop())["protocols"]), 50)

    def test_the_time_limit_is_for_each_protocol_and_the_report_is_complete(self):
        self.write("a.scr", SLOW + GOOD)
        report = self.check_json("a.scr", "--timeout", 1, "-j", 1, timeout=30)
        self.assertEqual([protocol["verdict"] for protocol in report["protocols"]], ["unknown", "verified"])
        self.assertIn("time limit", obligations(report, verdict="unknown")[-1]["method"])
        self.assertEqual(len(obligations(report, kind="temporally-satisfiable")), (SLOW + GOOD).count(" from "))


class TerminalTest(PavaneTest):
    def shown(self, *arguments, **env):
        return Terminal(self, "check", self.write("stuck.scr", STUCK).name, *arguments, **env).until_the_end()

    def test_colour(self):
        red = "\x1b[1;31m"
        self.assertIn(red + "violated", self.shown())
        self.assertIn(red, self.shown(NO_COLOR=""))
        self.assertNotIn(red, self.shown(NO_COLOR="1"))
        self.assertNotIn(red, self.shown("--color", "never"))
        self.assertNotIn("\x1b", self.shown(TERM="dumb"))
        plain = self.pavane("check", "stuck.scr").stdout
        coloured = self.pavane("check", "stuck.scr", "--color", "always").stdout
        self.assertIn(red, coloured)
        self.assertEqual(re.sub("\x1b\\[[0-9;]*m", "", coloured), plain)

    def test_progress_shows_and_an_interrupt_leaves_no_trace(self):
        self.write("slow.scr", SLOW)
        old = self.write("out", "old")
        terminal = Terminal(self, "check", "slow.scr", "-o", "out")
        terminal.until("checking Slow: ")
        terminal.process.send_signal(signal.SIGINT)
        self.assertEqual(terminal.process.wait(timeout=10), -signal.SIGINT)
        self.assertTrue(terminal.until_the_end().endswith("\r\x1b[K"))
        self.assertEqual(old.read_text(), "old")
        self.assertEqual(sorted(os.listdir(self.folder)), ["out", "slow.scr"])

    def test_watch_follows_saves_renames_and_new_files(self):
        path = self.write("p/a.scr", STUCK)
        terminal = Terminal(self, "check", "p", "--watch", "--color", "never")
        terminal.until("Stuck: violated")
        path.write_text(STUCK.replace("x > 7", "x > 6"))
        terminal.until("Stuck: verified")
        self.write("draft", BAD).rename(path)
        terminal.until("Bobb")
        self.write("p/b.scr", GOOD)
        terminal.until("Good: verified")

    def test_watch_follows_imports(self):
        module = "module Lib;\naux global protocol Hello(role A, role B) { hi(x: int{x > 0}) from A to B; }\n"
        self.write("Main.scr", "module Main;\nimport Lib;\nglobal protocol P(role A, role B) { do Lib.Hello(A, B); }\n")
        terminal = Terminal(self, "check", "Main.scr", "--watch", "--color", "never")
        self.assertIn("error", terminal.until("watching"))
        self.write("Lib.scr", module)
        terminal.until("P: verified")
        self.write("Lib.scr", module.replace("x > 0", "x > x"))
        terminal.until("P: violated")
