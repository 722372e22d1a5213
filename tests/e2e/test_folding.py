"""One finding for one cause: what text, HTML and SARIF fold, and what they must keep apart."""
import json
import re
from xml.etree import ElementTree

from samples import SLOW, STUCK
from support import CASES, PavaneTest, obligations

# The voter may grant a term twice, which breaks the invariant. The labels of `no` are told apart only by value.
DOUBLE_VOTE = """\
global protocol Vote(role Net, role A, role B, role V) {
  rec E [wonA: int = -1, wonB: int{wonA = wonB => wonA = -1} = -1, term<V>: int{term >= wonA && term >= wonB} = 0] {
    choice at Net {
      timeout() from Net to A;
      ask(t: int{t > 0}) from A to V;
      choice at V {
        yes() from V to A; @"t >= term"
        leader() from A to Net;
        continue E [t, wonB, t];
      } or {
        no() from V to A;
        follower() from A to Net;
        continue E [wonA, wonB, term];
      }
    } or {
      timeout() from Net to B;
      ask(t: int{t > 0}) from B to V;
      choice at V {
        yes() from V to B; @"t > term"
        leader() from B to Net;
        continue E [wonA, t, t];
      } or {
        no() from V to B;
        follower() from B to Net;
        continue E [wonA, wonB, term];
      }
    }
  }
}
"""

CALLED_TWICE = """\
global protocol Main(role A, role B) {
  do Ask(A, B);
  do Ask(B, A);
}
aux global protocol Ask(role X, role Y) {
  ask(x: int{x > 0}) from X to Y;
  tell(y: int{0 < y && y < x}) from Y to X;
}
"""

TOLD_BY_VALUE = """\
global protocol P(role A, role B) {
  choice at A { v(x: int{x > 0}) from A to B; up() from B to A; } or { v(x: int{x <= 0}) from A to B; }
  choice at A { w(y: int{y > 0}) from A to B; up() from B to A; } or { w(y: int{y <= 0}) from A to B; }
}
"""


class FoldingTest(PavaneTest):
    def check(self, protocol, *flags):
        return self.pavane("check", self.write("p.scr", protocol).name, *flags).stdout

    def results(self, protocol, *flags):
        return json.loads(self.check(protocol, "--format", "sarif", *flags))["runs"][0]["results"]

    def assert_findings(self, protocol, expected, *flags):
        """Each as (line, kind), alike in the three forms. Gives the text."""
        text = self.check(protocol, *flags)
        shown = re.findall(r"^p\.scr:(\d+):\d+: (?:error|warning|unknown): .*\[([\w-]+)\]$", text, re.MULTILINE)
        self.assertEqual([(int(line), kind) for line, kind in shown], expected, text)
        self.assertEqual([(each["locations"][0]["physicalLocation"]["region"]["startLine"], each["ruleId"])
                          for each in self.results(protocol, *flags) if each["level"] != "note"], expected)
        html = self.check(protocol, "--format", "html", *flags)
        self.assertEqual(re.findall(r"<code>([\w-]+)</code> asks", html), [kind for _, kind in expected])
        return text

    def test_a_stuck_state_is_one_finding_that_names_its_consequences(self):
        text = self.assert_findings(STUCK, [(3, "temporally-satisfiable")])
        self.assertEqual(text.count("ask(x = 7)"), 1)
        for form in (text, self.results(STUCK)[0]["message"]["text"]):
            self.assertRegex(form, r"so: .*\[deadlock-free\]\n *so: .*\[lock-free\]")

    def test_json_junit_and_verbose_keep_every_obligation(self):
        self.assertEqual(self.check(STUCK, "-v").count(": error: "), 3)
        self.assertEqual(len(obligations(self.check_json("p.scr"), verdict="fails", severity="error")), 3)
        self.assertEqual(len(ElementTree.fromstring(self.check(STUCK, "--format", "junit")).findall(".//failure")), 3)

    def test_a_broken_invariant_is_one_finding(self):
        text = self.assert_findings(DOUBLE_VOTE, [(9, "invariant")])
        self.assertIn("[realisable]", text)
        self.assert_findings(DOUBLE_VOTE.replace("t >= term", "t > term"), [])

    def test_two_faults_stay_two(self):
        self.assert_findings(DOUBLE_VOTE.replace("t > term", "t >= term"), [(9, "invariant"), (21, "invariant")])
        self.assert_findings("""\
            global protocol P(role A, role B, role C, role D) {
              ask(x: int{x > 0}) from A to B;
              tell(y: int{0 < y && y < x}) from B to A;
              go() from A to C;
              choice at A { left(l: int{l > 0}) from A to B; ping() from C to D; end() from D to B; }
              or { right() from A to B; pong() from C to D; end() from D to B; }
            }""", [(3, "temporally-satisfiable"), (5, "realisable")])

    def test_a_race_is_not_laid_at_a_fault_that_its_run_does_not_meet(self):
        race = (CASES / "async-overtaking.scr").read_text()
        body = race[:race.rindex("}")] + "ask(x: int) from C to A; tell(y: int{0 < y && y < x}) from A to C; }"
        self.assertEqual(sorted(each["ruleId"] for each in self.results(body, "--async") if each["level"] == "error"),
                         ["async-safe", "temporally-satisfiable"])

    def test_a_time_limit_is_one_finding(self):
        text = self.check(SLOW, "--timeout", 0.05)
        self.assertEqual(text.count("why: the time limit was reached"), 1, text)
        self.assertRegex(text, r"… and \d+ more")

    def test_a_role_that_guesses_is_one_finding(self):
        for name in ("know-unseen.scr", "know-swapped-positions.scr", "labels-free-variables.scr"):
            results = self.results((CASES / name).read_text(), "--async")
            self.assertEqual([each["ruleId"] for each in results], ["history-sensitive"], name)

    def test_a_protocol_that_is_called_twice_has_its_finding_once(self):
        text = self.assert_findings(CALLED_TWICE, [(7, "temporally-satisfiable")])
        self.assertIn("called from line 2, line 3\n", text)
        related = self.results(CALLED_TWICE)[0]["relatedLocations"]
        self.assertEqual([each["physicalLocation"]["region"]["startLine"] for each in related
                          if each["message"]["text"] == "called from here"], [2, 3])
        self.assertEqual(len(obligations(self.check_json("p.scr"), kind="temporally-satisfiable", verdict="fails")), 2)

    def test_the_papers_conditions_take_one_line(self):
        note, verdict = self.assert_findings(TOLD_BY_VALUE, []).splitlines()
        self.assertEqual(note,
                         "p.scr:2:3: note: P is realisable, though not well-branched (line 2, line 3); -v says why")
        self.assertIn("verified", verdict)
        for flag, level in ((), "note"), (("-v",), "warning"), (("--strict",), "error"):
            self.assertEqual([each["level"] for each in self.results(TOLD_BY_VALUE, *flag)], [level] * 2)
            self.assertEqual(self.check(TOLD_BY_VALUE, *flag).count(f": {level}: "), 1 if level == "note" else 2)

    def test_a_comment_silences_a_warning_and_never_an_error(self):
        first = TOLD_BY_VALUE.replace("  choice", "  // pavane: allow well-branched\n  choice", 1)
        self.assertRegex(self.check(first), r"\(line 4\).*\n.*1 warning, 1 allowed")
        self.assertEqual(len(self.results(first)), 1)
        self.assertEqual(len(obligations(self.check_json("p.scr"), verdict="fails", severity="warning")), 2)
        self.assert_findings(first, [(3, "well-branched"), (4, "well-branched")], "--strict")
        stuck = STUCK.replace("at B {", "at B { // pavane: allow temporally-satisfiable")
        self.assert_findings(stuck, [(3, "temporally-satisfiable")])

    def test_a_comment_silences_a_readers_warning(self):
        mixed = "global protocol P(role A, role B) {\n  m(x: int{x > 0 || x < 0 && true}) from A to B;\n}"
        self.assertIn("warning", self.check(mixed))
        self.assertNotIn("warning", self.check(mixed.replace(";", "; // pavane: allow input-warning")))

    def test_a_comment_that_names_no_kind_is_a_warning(self):
        text = self.check("// pavane: allow wellbranched\n" + TOLD_BY_VALUE)
        self.assertRegex(text, r"(?s)p\.scr:1:\d+: warning: there is no kind.*did you mean 'well-branched'")
