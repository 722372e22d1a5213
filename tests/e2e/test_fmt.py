"""pavane fmt"""
import codecs
import json
import random
import re

from support import CASES, PROTOCOLS, ROOT, PavaneTest

STYLE = """\
(*# RefinementTypes #*)
module a.B;

type <java> "java.lang.Integer" from "rt.jar" as Count;
const N = 2 ** 4 - 1; // the most
enum Vote { Yes, No }
record Box {
  id: int{id > -1}, // not negative
  tags: map<int, list<string>>
}
function f(b: Box): bool = forall k in b.tags . !(k in 1..N) ? b.tags[k := []] = {} : count(i in {1, 2} . i < k) > 0;

// The one protocol.
global protocol P(role A, role B) {
  property p: never m where x > 0 after m or 200;
  rec L [x<A, B>: int = 0] decreases x {
    choice at A {
      m(=x, b = Box { id: 1, tags: {1: ["a"]} }) from A to B; @"x  >  0"

      /* again */
      continue L [x := x - 1];
    } or {
      200(aVeryLongNameForAField: string{startsWith(aVeryLongNameForAField, "https://")},
          anotherVeryLongNameForAField: int{anotherVeryLongNameForAField > 0}) from A to B;
      do Q<hello(int)>(A, B);
    }
  }
}

aux global protocol Q<sig M>(role A, role B) {}
"""
# A comment, a quoted text, or else a run of anything but spaces.
PIECE = re.compile(r'//.*|\(\*\).*|/\*[\s\S]*?\*/|\(\*[\s\S]*?\*\)|"(?:\\.|[^"\\])*"|' r"'(?:\\.|[^'\\])*'|\S")


def without_lines(value):
    if isinstance(value, dict):
        return {key: without_lines(each) for key, each in value.items() if key != "line"}
    return [without_lines(each) for each in value] if isinstance(value, list) else value


class FormatTest(PavaneTest):
    def formatted(self, text):
        return self.pavane("fmt", "-", stdin=text, status=0).stdout

    def test_the_style(self):
        self.assertEqual(self.formatted(STYLE), STYLE)
        cramped = re.sub(r"(?m)^ +", "", STYLE).replace(", ", ",").replace(" = ", "=  ").replace("} or {", "}\nor\n{")
        cramped = cramped.replace(">=  ", "> =").replace("b = ", "b=").replace("tags: {", "tags :\n\n{")
        self.assertEqual(self.formatted(cramped.replace("\n\n// The one", "\n// The one")), STYLE)

    def test_it_keeps_the_automaton_and_the_comments_and_is_idempotent(self):
        generator = random.Random(1)
        sources = [*CASES.glob("*.scr"), *PROTOCOLS.rglob("*.scr"), *(ROOT / "tests/fuzz/seeds").glob("*.scr")]
        texts = {}
        for number, path in enumerate(sorted(path for path in sources if "error" not in path.name)):
            text = path.read_text(encoding="utf-8")
            texts[f"{number}.scr"] = text
            # The same with a comment after one sign in five.
            comments = [" // a\n", " /* b */ ", "\n\n(* c (* d *)\n *)\n", " (*) e\n"]
            texts[f"{number}-commented.scr"] = PIECE.sub(
                lambda found: found[0] + generator.choice(comments)
                if found[0] in "{};,(" and generator.random() < 0.2 else found[0], text)
        for name, text in texts.items():
            self.write(name, text.encode())
        self.pavane("fmt", "--check", ".", status=1)
        self.pavane("fmt", ".", status=0)
        self.assertEqual(self.pavane("fmt", "--check", ".").stdout, "")
        for name, text in texts.items():
            after = (self.folder / name).read_text(encoding="utf-8")
            self.assertEqual(PIECE.findall(after), [piece.rstrip() for piece in PIECE.findall(text)], name)
        for name in generator.sample(sorted(texts), 25):
            drawings = [self.pavane("graph", path, "--format", "json", stdin=texts[name]).stdout
                        for path in ("-", name)]
            self.assertEqual(*(without_lines(json.loads(drawing or "0")) for drawing in drawings))

    def test_it_keeps_the_encoding_and_the_line_ends(self):
        rough = "protocol P(role A,role B){é() from A to B;}\n"
        neat = "protocol P(role A, role B) {\n  é() from A to B;\n}\n"
        for name, encode in {"BOM": lambda text: codecs.BOM_UTF8 + text.encode(),
                             "UTF-16": lambda text: text.encode("utf-16"),
                             "UTF-16BE": lambda text: text.encode("utf-16-be"),
                             "Windows-1252": lambda text: text.encode("cp1252"),
                             "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
                             "CR": lambda text: text.replace("\n", "\r").encode()}.items():
            with self.subTest(name):
                path = self.write("p.scr", encode(rough))
                self.pavane("fmt", path, status=0)
                self.assertEqual(path.read_bytes(), encode(neat))

    def test_what_it_cannot_read_is_left_alone_and_stops_nothing(self):
        files = {"a.scr": b"protocol P(role A,role B){m() from A B;}", "b.dot": b'digraph{a->b[label="A->B:m"]}',
                 "c.scr": b"protocol P(role A,role B){}"}
        for name, contents in files.items():
            self.write(name, contents)
        self.assertIn("a.scr:1:38", self.pavane("fmt", ".", "missing.scr", status=2).stderr)
        self.assertEqual([name for name in files if (self.folder / name).read_bytes() != files[name]], ["c.scr"])
