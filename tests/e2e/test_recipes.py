"""The pre-commit recipe of docs/ci.md, run by the real pre-commit."""
import os
import subprocess

from pages import DOCS, blocks
from support import PAVANE, PavaneTest

MAIN = """module Main;
import parts.Ask as Parts;
global protocol Main(role A, role B) { do Parts.Ask(A, B); }
"""
PART = """module parts.Ask;
aux global protocol Ask(role A, role B) { ask(x: int{x > 0}) from A to B; tell(y: int{0 <= y && y < x}) from B to A; }
"""


class PreCommitTest(PavaneTest):
    def shell(self, *command):
        environment = {"PATH": f"{self.folder / 'bin'}:{os.environ['PATH']}", "HOME": str(self.folder)}
        return subprocess.run(command, cwd=self.folder / "work", env=environment, capture_output=True, text=True,
                              check=False)

    def commit(self):
        self.shell("git", "add", "--all")
        return self.shell("git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid", "commit", "-m", "m")

    def test_a_commit_that_breaks_an_imported_module_or_deletes_it_is_refused(self):
        recipe, = (text for text in blocks(DOCS / "ci.md", "yaml") if text.startswith("repos:"))
        self.write("work/.pre-commit-config.yaml", recipe)
        self.write("work/protocols/Main.scr", MAIN)
        part = self.write("work/protocols/parts/Ask.scr", PART)
        (self.folder / "bin").mkdir()
        (self.folder / "bin/pavane").symlink_to(PAVANE)
        self.shell("git", "init")
        self.assertEqual(self.shell("pre-commit", "install").returncode, 0)
        done = self.commit()
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)

        part.write_text(PART.replace("0 <= y", "0 < y"))
        done = self.commit()
        self.assertEqual((done.returncode, "B can get stuck" in done.stderr), (1, True), done.stderr)
        part.unlink()
        done = self.commit()
        self.assertEqual((done.returncode, "Main.scr:2" in done.stderr), (1, True), done.stderr)
