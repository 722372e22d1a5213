"""The commands in the README and the manual print what those pages show, and their links lead somewhere."""
import re
import shlex

from pages import DOCS, blocks, pattern_of
from support import PROTOCOLS, ROOT, PavaneTest

PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


class DocumentationTest(PavaneTest):
    def test_commands_print_what_is_shown(self):
        """A protocol is saved under the name on its first line."""
        (self.folder / "protocols").symlink_to(PROTOCOLS)
        # test_repl_live types the shell's page into a terminal.
        pages = [page for page in PAGES if blocks(page, "console") and page.name != "repl.md"]
        self.assertGreaterEqual(len(pages), 7)
        for page in pages:
            for text in blocks(page, "scribble"):
                self.write(text.split()[1], text)
            self.write("log.jsonl", "".join(blocks(page, "jsonl")))
            for text in blocks(page, "console"):
                command, shown = text.split("\n", 1)
                with self.subTest(command):
                    done = self.pavane(*shlex.split(command.removeprefix("$ pavane")))
                    self.assertRegex(done.stdout + done.stderr, rf"\A{pattern_of(shown)}\Z")

    def test_links(self):
        for page in PAGES:
            for path, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text(encoding="utf-8")):
                with self.subTest(page=page.name, path=path, anchor=anchor):
                    target = page.parent / path if path else page
                    self.assertTrue(target.exists())
                    self.assertTrue(not anchor or anchor in anchors(target))

    def test_the_tables_have_every_command_and_the_options_that_it_takes(self):
        page = (DOCS / "command-line.md").read_text(encoding="utf-8")
        commands = set(re.findall(r"(?m)^\| `pavane (\w+)", page))
        self.assertEqual(commands, set(re.findall(r"(?m)^  ([a-z]+)  ", self.pavane("--help").stdout)))
        commands -= {"completion", "manual"}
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
