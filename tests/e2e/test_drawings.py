"""`pavane graph`, and the formats that it shares with `pavane project`."""
import json
import re
import subprocess
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

from support import CASES, PROTOCOLS, PavaneTest

WALLET = PROTOCOLS / "online-wallet.scr"
SVG = "{http://www.w3.org/2000/svg}"
MARKUP = r'"<b>&lt;\\N \"q\" é|%%{x}"'
MARKED_UP = f"global protocol node(role edge, role B) {{ m(s: string{{s = {MARKUP}}}) from edge to B; }}"
COMMANDS = [("graph",), ("project", "--role", "B")]


def outcomes(report):
    """A drawing writes a map's type out as a formula, whose index is one more that holds."""
    return Counter((each["kind"], each["verdict"], each["severity"], each.get("role"))
                   for each in report["obligations"] if (each["kind"], each["verdict"]) != ("well-defined", "holds"))


def uses(protocol, keyword):
    return re.search(rf"\b{keyword}\b", re.sub("//.*", "", Path(protocol["file"]).read_text(errors="replace")))


def drawn(svg, kind):
    """The text of each node or edge."""
    return [" ".join(" ".join(text.text for text in group.iter(SVG + "text")).split())
            for group in ElementTree.fromstring(svg).iter(SVG + "g") if group.get("class") == kind]


class DrawingTest(PavaneTest):
    def draw(self, command, source, form):
        return self.pavane(*command, "-", "--format", form, stdin=source, status=0).stdout

    def test_dot_reads_back_to_the_same_verdicts_and_graphviz_reads_it(self):
        originals = self.check_json(CASES, PROTOCOLS, "--no-pass", "--async")["protocols"]
        # DOT has no connections, and it has a `par` as its interleavings, whose obligations are more.
        originals = [each for each in originals if not uses(each, "explicit")]
        self.assertGreater(len(originals), 80)
        (self.folder / "drawn").mkdir()
        copies = [self.folder / f"drawn/{index:04}.dot" for index in range(len(originals))]
        for original, copy in zip(originals, copies):
            self.pavane("graph", original["file"], "--protocol", original["name"], "-o", copy, status=0)
        report = self.check_json("drawn", "--async")
        self.assertEqual(report["errors"], [])
        for original, copy in zip(originals, report["protocols"], strict=True):
            with self.subTest(Path(original["file"]).name):
                self.assertEqual([copy[key] for key in ("name", "roles", "verdict")],
                                 [original[key] for key in ("name", "roles", "verdict")])
                if not uses(original, "par"):
                    self.assertEqual(outcomes(copy), outcomes(original))
        laid_out = subprocess.run(["dot", "-Tcanon", *copies], capture_output=True, text=True, check=True)
        self.assertEqual(laid_out.stderr, "")

    def test_json_has_the_loops_and_the_messages(self):
        graph = json.loads(self.pavane("graph", WALLET, "--format", "json", status=0).stdout)
        [loop] = graph["loops"]
        self.assertEqual(loop["parameters"], [{"name": "attempt", "sort": "int", "roles": ["Customer", "Wallet"]}])
        self.assertEqual(loop["invariant"], "1 <= attempt && attempt <= 3")
        self.assertEqual([(each["to"], each["iterations"][0]["arguments"]) for each in graph["transitions"]
                          if each["iterations"]], [(loop["head"], ["1"]), (loop["head"], ["attempt + 1"])])
        [pay] = [each for each in graph["transitions"] if each.get("label") == "pay"]
        self.assertEqual((pay["sender"], pay["receiver"], pay["assertion"]), ("Customer", "Vendor", "paid = amount"))
        self.assertEqual([state["id"] for state in graph["states"] if state["final"]], [pay["to"]])

    def test_svg_shows_each_state_and_transition(self):
        svg = self.pavane("project", WALLET, "--role", "Vendor", "--format", "svg", status=0).stdout
        self.assertCountEqual(drawn(svg, "node"), ["", "0", "1", "2", "3"])
        self.assertCountEqual(drawn(svg, "edge"), ["", "Wallet ? granted", "Customer ! invoice(due: int) { due > 0 }",
                                                   "Customer ? pay(paid: int) { paid = due }", "Customer ? decline"])

    def test_a_string_stays_text_in_every_format(self):
        for command in COMMANDS:
            with self.subTest(command[0]):
                self.assertEqual(json.loads(self.draw(command, MARKED_UP, "json"))["transitions"][0]["assertion"],
                                 f"s = {MARKUP}")
                self.assertIn(f"{{ s = {MARKUP} }}", "".join(drawn(self.draw(command, MARKED_UP, "svg"), "edge")))
                label = self.draw(command, MARKED_UP, "mermaid").splitlines()[-1].split('"', 1)[1].rsplit('"', 1)[0]
                self.assertNotRegex(label.replace("<br>", ""), r'[<>&"|%\\]')
        read_back = json.loads(self.draw(("graph",), self.draw(("graph",), MARKED_UP, "dot"), "json"))
        self.assertEqual((read_back["protocol"], read_back["transitions"][0]["assertion"]), ("node", f"s = {MARKUP}"))

    def assert_dot_is_read(self, literal):
        """By Graphviz, and by Pavane with the same string in it. Gives the DOT."""
        source = f'global protocol P(role A, role B) {{ m(s: string{{s = "{literal}"}}) from A to B; ' \
                 'choice at B { n() from B to A; } or { o() from B to A; } }'
        dot = self.draw(("graph",), source, "dot")
        laid_out = subprocess.run(["dot", "-Tsvg"], input=dot, capture_output=True, encoding="utf-8", check=False)
        self.assertEqual((laid_out.returncode, laid_out.stderr), (0, ""))
        step = {"from": "A", "to": "B", "label": "m", "payload": {"s": json.loads(f'"{literal}"')}}
        self.pavane("replay", self.write("p.dot", dot.encode()), "-", stdin=json.dumps(step), status=0)
        return dot

    def test_dot_has_no_controls(self):
        dot = self.assert_dot_is_read(r"\u001b[2J \u009b \u202e \u2066 \u200f")
        named = self.draw(("graph",), 'digraph "\x1b" { "a\x1b" -> "b\u202e" [label="A -> B: m"] }', "dot")
        self.assertNotRegex(dot + named, "[\x1b\x9b\u202e\u2066\u200f]")

    def test_dot_has_room_for_a_long_string(self):
        for literal in ("x" * 17000, r'é\"\\' * 6000):
            self.assert_dot_is_read(literal)

    def test_the_arms_of_a_par_stand_side_by_side(self):
        source = "global protocol P(role C, role W[30]) { par i in 1..30 { done() from W[i] to C; } }"
        edges = re.findall(r"^  (\w+) \S+>(?:\|.*\|)? (\w+)$", self.draw(("graph",), source, "mermaid"), re.MULTILINE)
        for end in (0, 1):
            self.assertEqual([count for _, count in Counter(edge[end] for edge in edges).most_common(2)], [30, 1])
        self.assertEqual(drawn(self.draw(("graph",), source, "svg"), "node").count("join"), 1)

    def test_connections_are_named_and_their_dot_reads_back(self):
        source = "explicit global protocol P(role A, role B) { hi() connect A to B; disconnect A and B; }"
        self.assertCountEqual(drawn(self.draw(("graph",), source, "svg"), "edge"),
                              ["", "A -> B: hi (it connects them)", "disconnect A and B"])
        done = self.pavane("graph", "-", stdin=source, status=0)
        self.assertIn("DOT has no connections", done.stderr)
        self.pavane("check", "-", stdin=done.stdout, status=0)

    def test_svg_needs_a_working_graphviz(self):
        kept = self.write("kept.svg", "mine")
        arguments = ("graph", WALLET, "--format", "svg", "-o", kept)
        self.assertIn("install graphviz", self.pavane(*arguments, env={"PATH": str(self.folder)}, status=2).stderr)
        self.write("dot", "#!/bin/sh\necho '<svg'; echo 'out of ink' >&2; exit 1\n").chmod(0o755)
        self.assertIn("out of ink", self.pavane(*arguments, env={"PATH": str(self.folder)}, status=2).stderr)
        self.assertEqual(kept.read_text(), "mine")

    def test_too_large_a_picture_is_refused(self):
        chain = "global protocol P(role A, role B) {" + "m() from A to B;" * 5001 + "}"
        self.assertIn("too many to draw", self.pavane("graph", "-", "--format", "svg", stdin=chain, status=2).stderr)

    def test_one_of_several_protocols_is_chosen_by_name(self):
        path = self.write("two.scr", "".join(f"global protocol {name}(role A, role B) {{ m() from A to B; }}"
                                             for name in "PQ"))
        self.assertIn("--protocol: P, Q", self.pavane("graph", path, status=2).stderr)
        self.assertIn("digraph Q", self.pavane("graph", path, "--protocol", "Q", status=0).stdout)

    def test_the_input_is_never_overwritten(self):
        path = self.write("p.scr", MARKED_UP)
        for command in COMMANDS:
            self.pavane(*command, path, "-o", path, status=2)
        self.assertEqual(path.read_text(encoding="utf-8"), MARKED_UP)
