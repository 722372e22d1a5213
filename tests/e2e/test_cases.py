"""Each protocol in tests/cases, protocols/ and the manual states its own result, in comments:

    // expect: verified | violated KIND... | error LINE      and then any of      ; warns KIND...   ; holds KIND...
    //                                                                           ; cautions LINE...
    // flags: OPTIONS

A kind after `violated` must fail as an error, and one after `warns` as a warning. Other kinds may fail as well.
`cautions` is a warning about the input on that line.
"""
import re

from pages import DOCS, blocks
from support import CASES, PROTOCOLS, ROOT, PavaneTest, check_json, obligations

OUTCOME_OF = {"violated": {"verdict": "fails", "severity": "error"},
              "warns": {"verdict": "fails", "severity": "warning"},
              "holds": {"verdict": "holds"}}


def directives(path):
    return dict(re.findall(r"// (expect|flags): *(.*)$", path.read_text(encoding="utf-8"), re.MULTILINE))


class StatedResultTest(PavaneTest):
    def assert_as_stated(self, path):
        stated = directives(path)
        report = check_json(path, *stated.get("flags", "").split())
        self.assertEqual(report["verdict"], re.match(r"\w+", stated["expect"])[0], report["errors"])
        for word, *details in map(str.split, stated["expect"].split(";")):
            for detail in details:
                if word == "error":
                    self.assertIn(int(detail), [error["line"] for error in report["errors"]])
                elif word == "cautions":
                    self.assertIn(int(detail), [warning["line"] for warning in report["warnings"]])
                else:
                    self.assertTrue(obligations(report, kind=detail, **OUTCOME_OF[word]), f"{word} {detail}")

    def assert_all_as_stated(self, folder):
        paths = sorted(path for path in folder.rglob("*") if path.suffix in (".scr", ".dot"))
        self.assertTrue(paths)
        for path in paths:
            with self.subTest(str(path.relative_to(folder))):
                self.assert_as_stated(path)

    def test_cases(self):
        self.assert_all_as_stated(CASES)

    def test_models_of_real_protocols(self):
        self.assert_all_as_stated(ROOT / "tests" / "models")

    def test_protocols_to_learn_from(self):
        self.assert_all_as_stated(PROTOCOLS)

    def test_examples_of_obligations(self):
        pages = [DOCS / name for name in ("obligations.md", "networks.md", "concurrency.md")]
        examples = [example for page in pages for example in blocks(page, "scribble")]
        for example in examples:
            with self.subTest(example):
                self.assert_as_stated(self.write("example.scr", example))
        kinds = set(re.findall(r"^\| \[`([a-z-]+)`\]", pages[0].read_text(encoding="utf-8"), re.MULTILINE))
        self.assertEqual(set(re.findall(r"expect: (?:violated|verified; warns) ([a-z-]+)", "".join(examples))), kinds)

    def test_examples_of_the_language(self):
        examples = blocks(DOCS / "language.md", "scribble", "dot")
        self.assertTrue(examples)
        for example in examples:
            with self.subTest(example):
                self.assert_as_stated(self.write("example", example))
