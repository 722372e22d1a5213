"""`pavane repl` while it runs: on a pseudo-terminal, and while its file changes."""
import re
import signal
import time

from pages import DOCS, pattern_of, tagged_blocks
from support import CASES, PavaneTest
from terminal import PATIENCE, Terminal

UP, LEFT, TAB, BACKSPACE, CTRL_A, CTRL_C, CTRL_D = "\x1b[A", "\x1b[D", "\t", "\x7f", "\x01", "\x03", "\x04"
HARD_QUERY = "sat x * x * x + y * y * y + z * z * z = 33"


class Shell(Terminal):
    def __init__(self, test, *arguments, **environment):
        super().__init__(test, "repl", *arguments, **environment)
        self.greeting = self.until_prompt()

    def until_prompt(self):
        return self.until(r"\n\w+> ").replace("\r", "")

    def enter(self, keys):
        """What is shown below the line, without its colours."""
        self.press(keys + "\r")
        return re.sub(r"\x1b\[[\d;]*m", "", self.until_prompt().split("\n", 1)[1])


class TerminalTest(PavaneTest):
    def test_editing(self):
        terminal = Shell(self)
        self.assertRegex(terminal.enter(f"1 > 23{BACKSPACE}{LEFT}-{CTRL_A}valid "), "^valid\n")
        self.assertRegex(terminal.enter(f'valid len("éé{BACKSPACE}") = 1'), "^valid\n")

    def test_history_outlives_the_shell(self):
        terminal = Shell(self)
        terminal.enter('valid len("é ") = 2')
        terminal.enter("sat false")
        self.assertRegex(terminal.enter(UP), "^unsatisfiable")
        terminal.press(CTRL_D)
        self.assertEqual(terminal.process.wait(PATIENCE), 0)
        self.assertTrue(terminal.is_cooked())
        self.assertRegex(Shell(self).enter(UP * 2), "^valid\n")

    def test_history_can_be_turned_off(self):
        Shell(self, PAVANE_HISTORY="").enter("sat true")
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_completion(self):
        self.write("protocols/wallet.scr", (CASES / "wallet.scr").read_text())
        terminal = Shell(self)
        self.assertIn("loaded P", terminal.enter(f"lo{TAB}pr{TAB}w{TAB}"))
        self.assertIn("signIn(id = 3)", terminal.enter(f"sen{TAB}{TAB}(3)"))
        self.assertIn("Buyer knows id", terminal.enter(f"kn{TAB}B{TAB}i{TAB}"))
        self.assertRegex(terminal.enter(f"val{TAB}tr{TAB}= 0"), "^valid\n")
        self.assertRegex(terminal.enter(f"rea{TAB}inv{TAB}w{TAB}du{TAB}< 0"), "^unreachable")
        self.assertRegex(terminal.enter(f"alw{TAB}pai{TAB}> 0 at p{TAB}"), "^holds")
        self.assertIn("declared", terminal.enter(f"inv{TAB}{TAB}"))
        self.assertIn("lock-free: holds", terminal.enter(f"ch{TAB}lock-{TAB}"))
        terminal.press(f"re{TAB}")
        terminal.until("reach  reload  reset")

    def test_ctrl_c_drops_the_line_in_hand(self):
        terminal = Shell(self)
        terminal.press("nonsense")
        terminal.until("nonsense")
        terminal.press(CTRL_C)
        terminal.until_prompt()
        self.assertRegex(terminal.enter("sat true"), "^satisfiable")

    def test_ctrl_c_cancels_a_query_and_keeps_the_state(self):
        terminal = Shell(self, "--timeout", 0)
        terminal.enter("let x: int{x > 5}, y: int, z: int")
        terminal.press(HARD_QUERY + "\r")
        terminal.until("33\r*\n")
        time.sleep(0.2)
        terminal.press(CTRL_C)
        self.assertIn("cancelled", terminal.until_prompt())
        self.assertRegex(terminal.enter("valid 2 * x + 4 * y > 10 + 4 * y + z * z - z * z"), "^valid\n")
        self.assertRegex(terminal.enter("sat x * y = 91 && y > x"), "x = 7, y = 13")

    def test_errors_do_not_change_the_exit_status(self):
        terminal = Shell(self)
        self.assertIn("did you mean 'help'?", terminal.enter("hlep"))
        terminal.press("quit\r")
        self.assertEqual(terminal.process.wait(PATIENCE), 0)

    def test_colour(self):
        for environment, coloured in (({}, True), ({"NO_COLOR": "1"}, False)):
            terminal = Shell(self, **environment)
            terminal.press("sat true\r")
            self.assertEqual("\x1b[1;32m" in terminal.until_prompt(), coloured)

    def test_the_terminal_is_restored_when_the_shell_is_killed(self):
        terminal = Shell(self)
        terminal.press("sa")
        terminal.until("sa")
        terminal.process.terminate()
        self.assertEqual(terminal.process.wait(PATIENCE), -signal.SIGTERM)
        self.assertTrue(terminal.is_cooked())


class ReloadTest(PavaneTest):
    def save(self, body):
        self.write("p.scr", f"global protocol P(role A, role B) {{\n{body}\n}}\n")

    def test_the_position_is_kept_as_far_as_it_applies(self):
        self.save("a(x: int) from A to B; b(y: int) from B to A; c() from A to B;")
        terminal = Shell(self, "p.scr")
        for line in ("send a(5)", "send b", "assume y = 1", "send c"):
            terminal.enter(line)
        self.save("a(x: int{x > 0}) from A to B;\nb(y: int) from B to A; c() from A to B; d() from B to A;")
        self.assertIn("after 3 steps; next is B -> A: d", terminal.enter("reload"))
        self.save("a(x: int) from A to B; b(y: int{y > x}) from B to A; c() from A to B;")
        self.assertRegex(terminal.enter("reload"), "(?s)assumption y = 1 no longer applies.*y > x.*after 2 steps")
        self.save("a(x: int) from A to B; oops")
        self.assertIn("p.scr:", terminal.enter("reload"))
        self.assertIn("after 2 steps", terminal.enter("where"))
        self.save("a(x: string) from A to B;")
        self.assertRegex(terminal.enter("reload"), "(?s)step 1, A -> B: a, no longer applies.*at the start")

    def test_a_file_that_was_bad_at_first(self):
        self.save("oops")
        terminal = Shell(self, "p.scr")
        self.assertIn("error", terminal.greeting)
        self.save("a() from A to B;")
        self.assertIn("loaded P", terminal.enter("reload"))


class ManualTest(PavaneTest):
    """Types each line of docs/repl.md that follows a prompt, and compares what is shown with the page.

    A `scribble` block is saved under the name in its first line, and a `diff` block changes that file.
    """

    def test_the_page(self):
        path = terminal = None
        typed = 0
        for language, text in tagged_blocks(DOCS / "repl.md"):
            if language == "scribble":
                path = self.write(text.split()[1], text)
            elif language == "diff":
                old, new = ("".join(line[1:] for line in text.splitlines(True) if line[0] == mark) for mark in "-+")
                self.assertIn(old, path.read_text())
                path.write_text(path.read_text().replace(old, new))
            elif language == "sh":
                script = re.fullmatch(r"pavane (.*) <<'END'\n(.*\n)END\n", text, re.DOTALL)
                self.pavane(*script[1].split(), stdin=script[2], status=0)
            elif language == "console":
                for prompt, line, shown in re.findall(r"^(\$|\w+>) (.*)\n((?:(?!\$ |\w+> ).*\n)*)", text, re.MULTILINE):
                    if prompt == "$":
                        terminal = Shell(self, *line.split()[2:], NO_COLOR="1")
                    output = terminal.greeting if prompt == "$" else terminal.enter(line)
                    self.assertRegex(output, rf"\A{pattern_of(shown)}\w+> \Z", f"{line}\n{output}")
                    typed += 1
        self.assertGreater(typed, 15)
