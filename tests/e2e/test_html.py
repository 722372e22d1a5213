"""The HTML report, as Chromium reads it."""
import os
import subprocess
from html.parser import HTMLParser

from samples import AWKWARD, AWKWARD_TEXT, BAD, GOOD, STUCK, countdown
from support import CASES, PavaneTest

CHROMIUM = os.environ.get("CHROMIUM", "chromium")


class Page(HTMLParser):
    """Each element, as a dictionary of its attributes with its "tag" and all the "text" inside it."""

    def __init__(self, html):
        super().__init__()
        self.elements, self._open = [], []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.elements.append({**dict(attrs), "tag": tag, "text": ""})
        self._open.append(self.elements[-1])

    def handle_endtag(self, tag):
        while self._open and self._open.pop()["tag"] != tag:
            pass

    def handle_data(self, data):
        for element in self._open:
            element["text"] += data

    def texts(self, tag, css_class=None):
        return [element["text"] for element in self.elements
                if element["tag"] == tag and (css_class is None or css_class in element.get("class", "").split())]


class HtmlTest(PavaneTest):
    def in_chromium(self, path):
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                 "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
                 f"--user-data-dir={self.folder / 'profile'}",
                 *(["--no-sandbox"] if os.geteuid() == 0 else [])]
        return Page(subprocess.run([CHROMIUM, *flags, "--dump-dom", path.as_uri()], capture_output=True,
                                   encoding="utf-8", timeout=120, check=True).stdout)

    def test_in_a_browser(self):
        for name, text in {"<i>awkward.scr": AWKWARD, "bad.scr": BAD, "good.scr": GOOD, "long.scr": countdown(1000),
                           "stuck.scr": STUCK}.items():
            self.write(f"in/{name}", text)
        self.pavane("check", "in", CASES / "know-unseen.scr", "--format", "html", "-o", "report.html", status=2)
        page = self.in_chromium(self.folder / "report.html")

        with self.subTest("the faults are marked in the source"):
            self.assertIn("Bobb", page.texts("mark", "error"))
            self.assertTrue(any(text.startswith("choice at B") for text in page.texts("mark", "error")))
        with self.subTest("runs are sequence diagrams with values"):
            self.assertTrue(any("ask(x = 7)" in text for text in page.texts("svg", "sequence")))
            self.assertIn("rounds 3 to 999 are alike", page.texts("g", "gap"))
            self.assertIn("i = 1000", page.texts("g", "round"))
        with self.subTest("the run is lit in the automaton, and the rest is not"):
            self.assertTrue(any("ask" in text for text in page.texts("g", "lit")))
            self.assertFalse(any("high" in text for text in page.texts("g", "lit")))
        with self.subTest("text stays text"):
            self.assertEqual(page.texts("script") + page.texts("b") + page.texts("i"), [])
            self.assertIn("in/<i>awkward.scr", page.texts("h2"))
            self.assertTrue(any(AWKWARD_TEXT[:-6] in text for text in page.texts("svg", "sequence")))
        with self.subTest("it refers to nothing outside itself"):
            ids = [element["id"] for element in page.elements if "id" in element]
            self.assertEqual(len(set(ids)), len(ids))
            targets = {element[key] for element in page.elements for key in ("href", "src") if key in element}
            self.assertLessEqual(targets, {f"#{each}" for each in ids})

    def test_a_large_automaton_is_cut_down_to_the_run_and_not_shrunk(self):
        branches = " or ".join(f"{{ a_long_way_round{i}(y: int{{y > x}}) from A to B; back{i}() from B to A; }}"
                               for i in range(7))
        protocol = STUCK.replace("  choice", f"choice at A {{ on() from A to B; }} or {branches} choice")
        page = Page(self.pavane("check", "-", "--format", "html", stdin=protocol, status=1).stdout)
        excerpt, whole = [each for each in page.elements if each["tag"] == "svg" and "class" not in each]
        self.assertLess(float(excerpt["width"].removesuffix("pt")), 840)
        self.assertGreater(float(whole["width"].removesuffix("pt")), 840)
        self.assertEqual([("ask" in each["text"], "back6" in each["text"]) for each in (excerpt, whole)],
                         [(True, False), (True, True)])

    def test_without_graphviz_only_the_automaton_is_missing(self):
        page = Page(self.pavane("check", "-", "--format", "html", stdin=STUCK, env={"PATH": ""}, status=1).stdout)
        self.assertTrue(page.texts("svg", "sequence"))
        self.assertTrue(any("not drawn" in text for text in page.texts("p", "aside")))

    def test_a_long_file_shows_only_the_lines_near_a_fault(self):
        protocol = STUCK.replace("  ask", "// filler\n" * 5000 + "ask")
        page = Page(self.pavane("check", "-", "--format", "html", stdin=protocol, status=1).stdout)
        self.assertLess(len(page.texts("div", "line")), 50)
        self.assertIn("5003", page.texts("span", "n"))
