"""`pavane fix` and `check --suggest`. Whether a repair is right is judged by checking the text that it gives."""
import json
import subprocess
import sys

from support import PAVANE, ROOT, PavaneTest, obligations

RETRY = """// Café: three tries.
global protocol Retry(role C, role S) {
  rec L [tries: int{tries <= 3} = 0] {
    choice at C {
      again() from C to S; @"tries < 3"
      continue L [tries + 1];
    } or {
      stop() from C to S; @"tries >= 3"
    }
  }
}
"""
ACCOUNT = """global protocol Account(role C, role B) {
  rec L [balance: int{balance >= 0} = 100] {
    take(n: int{n > 0}) from C to B;
    put(m: int{m > 0}) from B to C;
    continue L [balance - n + m];
  }
}
"""
RELAY = """global protocol Relay(role A, role B, role C) {
  quote(price: int) from A to B;
  offer(id: int) from B to C;
  pay(paid: int{paid = price}) from C to A;
}
"""
UNTOLD = """global protocol Untold(role A, role B, role C, role D) {
  choice at A {
    left() from A to B;
    one() from C to D;
  } or {
    right() from A to B;
    two() from C to D;
  }
}
"""
OVERLAP = """global protocol Overlap(role A, role B) {
  n(x: int) from B to A;
  choice at A { m() from A to B; @"x >= 0" p() from B to A; } or { m() from A to B; @"x <= 0" q() from B to A; }
}
"""
DOT = """digraph Pay {
  a -> b [label="A -> B: bid(x: int) { x >= 0 }"];
  b -> c [label="B -> A: part(y: int) { 0 < y && y <= x }"];
}
"""


def with_edits(text, edits):
    lines = text.splitlines(keepends=True)
    for edit in reversed(edits):
        begin, end = (sum(map(len, lines[:edit[line] - 1])) + edit[column] - 1
                      for line, column in (("line", "column"), ("end_line", "end_column")))
        text = text[:begin] + edit["text"] + text[end:]
    return text


class FixTest(PavaneTest):
    def fixed(self, text, name="p.scr"):
        path = self.write(name, text)
        self.assertEqual(self.check_json(path)["verdict"], "violated")
        self.pavane("fix", path, status=0)
        self.assertEqual(self.check_json(path)["verdict"], "verified")
        return path.read_text()

    def test_a_slip_is_undone(self):
        for right, wrong in (("tries >= 3", "tries > 3"), ("tries < 3", "tries <= 3"), ("tries + 1", "tries - 1"),
                             ("tries >= 3", "tries >= 4")):
            with self.subTest(wrong):
                mended = self.fixed(RETRY.replace(right, wrong))
                self.assertIn("int{tries <= 3}", mended)
                if wrong in ("tries > 3", "tries <= 3"):
                    self.assertEqual(mended, RETRY)

    def test_the_weakest_guard_is_added(self):
        self.assertRegex(self.fixed(ACCOUNT), r'@"balance \+ m >= n"')

    def test_a_field_is_forwarded(self):
        self.assertEqual(self.fixed(RELAY), RELAY.replace("(id: int", "(id: int, =price"))

    def test_a_role_is_told_of_a_choice(self):
        added = [line for line in self.fixed(UNTOLD).splitlines() if line not in UNTOLD.splitlines()]
        self.assertTrue(added and all("to C" in line or ", C" in line for line in added), added)

    def test_overlapping_branches_are_parted(self):
        self.assertRegex(self.fixed(OVERLAP), '"x > 0"|"x < 0"')

    def test_dot(self):
        self.assertEqual(len(self.fixed(DOT, "p.dot").splitlines()), 4)

    def test_several_faults_are_mended_in_turn(self):
        self.assertEqual(self.fixed(RETRY.replace(">= 3", "> 3") + RELAY), RETRY + self.fixed(RELAY))

    def test_a_claim_is_never_weakened(self):
        for claim in ("assert 1 > 2;", "property p: never m;", "rec L [i: int{i <> i} = 0] { n() from B to A; }"):
            with self.subTest(claim):
                text = f"global protocol P(role A, role B) {{ m() from A to B; {claim} }}\n"
                done = self.pavane("fix", path := self.write("p.scr", text), status=1)
                self.assertEqual((done.stdout, path.read_text()), ("", text))
                self.assertIn("no repair was found", done.stderr)

    def test_the_encoding_and_line_ends_stay(self):
        for encoding, end in (("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"), ("cp1252", "\r"),
                              ("utf-32", "\n")):
            with self.subTest(encoding):
                text = RETRY.replace(">= 3", "> 3") + UNTOLD
                path = self.write("saved.scr", text.replace("\n", end).encode(encoding))
                self.pavane("fix", path, status=0)
                self.assertEqual(path.read_bytes(), self.fixed(text).replace("\n", end).encode(encoding))

    def test_a_dry_run_prints_a_patch(self):
        text = RETRY.replace(">= 3", "> 3") + UNTOLD.rstrip()
        path = self.write("dry.scr", text)
        diff = self.pavane("fix", "--dry-run", "dry.scr", status=0).stdout
        self.assertEqual(path.read_text(), text)
        subprocess.run(["git", "apply", "-p0"], input=diff.encode(), cwd=self.folder, check=True)
        self.assertEqual(path.read_text(), self.fixed(text))

    def test_bad_input_is_left_alone(self):
        path = self.write("p.scr", "global protocol {")
        self.assertIn("p.scr:1:", self.pavane("fix", path, status=2).stderr)
        self.pavane("fix", "missing.scr", status=2)
        self.pavane("fix", "-", stdin=RETRY, status=2)
        self.assertEqual(self.pavane("fix", self.write("ok.scr", RETRY), status=0).stdout, "")

    def test_every_suggestion_is_checked(self):
        for text in (RETRY.replace(">= 3", "> 3"), ACCOUNT, RELAY, UNTOLD, OVERLAP):
            path = self.write("p.scr", text)
            self.assertFalse([each for each in obligations(self.check_json(path)) if "fixes" in each])
            fixes = [fix for each in obligations(self.check_json(path, "--suggest")) for fix in each.get("fixes", [])]
            self.assertTrue(fixes)
            for fix in fixes:
                with self.subTest(fix["title"]):
                    self.assertEqual(self.check_json("-", stdin=with_edits(text, fix["edits"]))["verdict"], "verified")

    def test_text_and_sarif(self):
        path = self.write("p.scr", RETRY.replace(">= 3", "> 3"))
        self.assertIn('''  fix: change `>` to `>=`
    8 -       stop() from C to S; @"tries > 3"
    8 +       stop() from C to S; @"tries >= 3"
''', self.pavane("check", "--suggest", path, status=1).stdout)
        log = json.loads(self.pavane("check", "--suggest", "--format", "sarif", path).stdout)
        result = log["runs"][0]["results"][0]
        self.assertEqual(result["fixes"][0]["artifactChanges"][0]["replacements"], [
            {"deletedRegion": {"startLine": 8, "startColumn": 35, "endLine": 8, "endColumn": 36},
             "insertedContent": {"text": ">="}}])

    def test_most_planted_slips_are_mended(self):
        table = subprocess.check_output([sys.executable, ROOT / "scripts" / "repair_rate.py", "--pavane", PAVANE,
                                         "--count", "10", ROOT / "protocols"], text=True)
        caught, repaired, _ = map(int, table.splitlines()[-1].split()[1:])
        self.assertGreaterEqual(repaired, 0.7 * caught)
