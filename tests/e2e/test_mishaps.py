"""Inputs in unusual forms, and work that is refused or interrupted, across the commands."""
import json
import signal
import subprocess
import time

from support import PAVANE, PavaneTest

COUNTING = "global protocol P(role A, role B) { rec L { m(x: int{x > 0}) from A to B; continue L; } }"


def step(x, **more):
    return {"from": "A", "to": "B", "label": "m", "payload": {"x": x}, **more}


class Mishaps(PavaneTest):
    def setUp(self):
        super().setUp()
        self.write("p.scr", COUNTING)

    def test_a_trace_has_its_positions_whatever_its_line_ends_and_encoding(self):
        steps = [json.dumps(step(x)) for x in (1, 2, 0)]
        spread = json.dumps(step(2), indent=1).split("\n")
        forms = [(steps, 3), (["[", *(each + "," for each in steps[:2]), steps[2], "]"], 4),
                 ([steps[0], *spread, steps[2]], 2 + len(spread))]
        for lines, place in forms:
            for end in ("\n", "\r\n", "\r"):
                for encoding in ("utf-8", "utf-8-sig", "utf-16"):
                    with self.subTest(place=place, end=end, encoding=encoding):
                        self.write("log", "".join(line + end for line in lines).encode(encoding))
                        self.assertIn(f"refused at step 3 (log:{place}:1)",
                                      self.pavane("replay", "p.scr", "log", status=1).stdout)

    def test_a_log_that_says_repeat_is_still_read_line_by_line(self):
        log = f"{json.dumps(step(1, note='repeat'))}\nnonsense\n{json.dumps(step(0))}\n"
        self.assertIn("refused at step 2", self.pavane("replay", "p.scr", "-", stdin=log, status=2).stdout)

    def test_every_usage_error_of_check_is_json_too(self):
        for flags in (["--without-rule", "none"], ["--async", "--network", "unordered"], ["-o", "p.scr"]):
            self.assertEqual(self.check_json("p.scr", *flags)["verdict"], "error")

    def test_diff_does_not_write_over_a_file_in_a_folder_that_it_compares(self):
        self.write("old/p.scr", COUNTING)
        current = self.write("new/p.scr", COUNTING)
        self.pavane("diff", "old", "new", "-o", current, status=2)
        self.assertEqual(current.read_text(), COUNTING)

    def test_diff_does_not_pass_what_git_cannot_read(self):
        def git(*words):
            return subprocess.run(["git", "-c", "user.name=t", "-c", "user.email=t@example.org", *words],
                                  cwd=self.folder, check=True, capture_output=True, text=True).stdout.strip()
        self.write("api/p.scr", COUNTING)
        for words in (["init"], ["add", "."], ["commit", "-m", "first"]):
            git(*words)
        self.write("api/p.scr", COUNTING.replace("x > 0", "x > 5"))
        self.pavane("diff", "--against", "HEAD", "api", status=1)
        for lost in [git("rev-parse", name) for name in ("HEAD:api/p.scr", "HEAD:api")]:
            (self.folder / ".git" / "objects" / lost[:2] / lost[2:]).unlink()
            self.assertIn("Git", self.pavane("diff", "--against", "HEAD", "api", status=2).stderr)

    def test_simulate_draws_a_run_with_no_messages(self):
        self.write("p.scr", "global protocol P(role A, role B) { m(x: int{x > 0 && x < 0}) from A to B; }")
        self.assertIn("no messages", self.pavane("simulate", "p.scr", status=0).stdout)

    def test_every_command_heeds_an_allow_comment(self):
        text = "global protocol P(role A, role B) {{ m(x: int) from A to B;\n{}\nn(x: int{{x = x}}) from B to A; }}"
        for comment, warns in (("", True), ("// pavane: allow input-warning", False)):
            self.write("p.scr", text.format(comment))
            for words in (["graph", "p.scr"], ["replay", "p.scr", "-"], ["repl", "p.scr"]):
                self.assertEqual("with itself" in self.pavane(*words, status=0).stderr, warns, words)

    def test_the_shell_does_not_call_a_protocol_compatible_with_nothing(self):
        self.assertIn("pavane diff", self.pavane("repl", "p.scr", stdin="check compatible\n", status=2).stderr)

    def test_an_invariant_to_paste_into_dot_keeps_its_backslashes(self):
        graph = """digraph {{ 0 -> 1 [label="continue L ['a']"]; 1 [{}];
                   1 -> 2 [label="A -> B: m"]; 2 -> 1 [label="continue L [s]"] }}"""
        self.write("p.dot", graph.format(r'''rec="L [s: string{s <> 'x\\\\y'}]"'''))
        shown = self.pavane("repl", "p.dot", stdin="invariant L\n", status=0).stdout
        self.write("p.dot", graph.format(shown.split("to paste:")[1]))
        self.assertIn(r'declared:  s <> "x\\y"', self.pavane("repl", "p.dot", stdin="invariant L\n", status=0).stdout)

    def test_generate_leaves_no_temporary_file_when_it_is_stopped(self):
        body = "".join(f"m{i}(x{i}: int{{x{i} > 0}}) from A to B; n{i}() from B to A;" for i in range(400))
        self.write("p.scr", f"global protocol P(role A, role B) {{ {body} }}")
        with subprocess.Popen([PAVANE, "generate", "p.scr", "--server", "A", "-o", "out"], cwd=self.folder,
                              stderr=subprocess.DEVNULL) as process:
            while process.poll() is None and not any(self.folder.glob("out/*/*")):
                time.sleep(0.001)
            process.terminate()
        self.assertIn(process.returncode, (-signal.SIGTERM, 0))
        self.assertEqual(list(self.folder.glob("out/*/*.tmp")), [])
