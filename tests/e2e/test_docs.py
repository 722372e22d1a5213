"""The commands in the README and the manual print what those pages show, and their links lead somewhere."""
import re
import shlex
import unittest

from support import PROTOCOLS, ROOT, PavaneTest

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


class DocumentationTest(PavaneTest):
    def test_commands_print_what_is_shown(self):
        """A protocol is saved under the name on its first line. A line of just … stands for any lines."""
        (self.folder / "protocols").symlink_to(PROTOCOLS)
        # test_repl_live types the shell's page into a terminal.
        pages = [page for page in PAGES if blocks(page, "console") and page.name != "repl.md"]
        self.assertGreaterEqual(len(pages), 7)
        for page in pages:
            for text in blocks(page, "scribble"):
                self.write(text.split()[1], text)
            self.write("log.jsonl", "".join(blocks(page, "jsonl")))
            for text in blocks(page, "console"):
                command, *shown = text.splitlines(keepends=True)
                with self.subTest(command):
                    done = self.pavane(*shlex.split(command.removeprefix("$ pavane")))
                    pattern = "".join(r"(?:.*\n)*" if line.strip() == "…" else re.escape(line) for line in shown)
                    self.assertRegex(done.stdout + done.stderr, rf"\A{pattern}\Z")

    def test_links(self):
        for page in PAGES:
            for path, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text(encoding="utf-8")):
                with self.subTest(page=page.name, path=path, anchor=anchor):
                    target = page.parent / path if path else page
                    self.assertTrue(target.exists())
                    self.assertTrue(not anchor or anchor in anchors(target))

    def test_the_table_of_options_names_the_commands_that_take_each(self):
        page = (ROOT / "docs/command-line.md").read_text(encoding="utf-8")
        commands = set(re.findall(r"(?m)^\| `pavane (\w+)", page)) - {"completion", "manual"}
        stated, options = set(), []
        for cell, named in re.findall(r"(?m)^\|( `-.*?`| ?) ?\| (.*?) \|", page[page.index("## Options"):]):
            options = re.findall(r"--[\w-]+", cell) or options
            listed = set(re.findall(r"`(\w+)`", named))
            stated |= {(command, option) for option in options
                       for command in (commands - listed if named.startswith("all but") else listed)}
        taken = {(command, option) for command in commands
                 for option in re.findall(r"(?m)^ +(?:-\w, ?)?(--[\w-]+)", self.pavane(command, "--help").stdout)}
        self.assertEqual(stated, {each for each in taken if each[1] != "--help"})

    def test_the_sample_protocols_are_laid_out_as_fmt_would(self):
        self.pavane("fmt", "--check", PROTOCOLS, status=0)

    def test_the_readme_lists_every_page(self):
        for page in PAGES[1:]:
            self.assertIn(f"(docs/{page.name})", PAGES[0].read_text(encoding="utf-8"))


if __name__ == "__main__":
    unittest.main()
