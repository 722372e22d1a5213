"""Reading the examples out of the manual."""
import re

from support import ROOT

DOCS = ROOT / "docs"


def tagged_blocks(page):
    """The language and the text of each fenced block."""
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def blocks(page, *languages):
    return [text for language, text in tagged_blocks(page) if language in languages]


def pattern_of(shown):
    """What matches the output that a page shows. A line of just … stands for any lines."""
    return "".join(r"(?:.*\n)*" if line.strip() == "…" else re.escape(line) for line in shown.splitlines(True))
