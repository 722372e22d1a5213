"""`pavane replay`: the forms of trace that it reads, and what it says."""
import json

from samples import BAD, GOOD, STUCK, countdown
from support import CASES, PROTOCOLS, ROOT, PavaneTest, json_lines, obligations, step


def lines(*steps):
    return json_lines(steps)


ASK, TELL, WRONG = step("A", "B", "ask", x=5), step("B", "A", "tell", y=6), step("B", "A", "tell", y=5)


class ReplayTest(PavaneTest):
    def replay(self, protocol, trace, *flags, status):
        self.write("p.scr", protocol)
        self.write("trace", trace.encode())
        return self.pavane("replay", "p.scr", "trace", *flags, status=status)

    def test_an_allowed_log(self):
        for log, ending in {lines(ASK, TELL): "2 messages the protocol has ended",
                            lines(ASK): "1 message the protocol has not ended",
                            "": "0 messages the protocol has not ended"}.items():
            self.assertEqual(self.replay(GOOD, log, status=0).stdout, f"Good: allowed. After {ending}.\n")

    def test_a_refusal_names_the_step_and_the_assertion(self):
        text = self.replay(GOOD, "\n" + lines(ASK, WRONG, ASK), status=1).stdout
        self.assertRegex(text, r"^p\.scr:3:3: error: step 2: .* y > x is false with y = 5, x = 5\n")
        self.assertTrue(text.endswith("Good: refused at step 2 (trace:3:1).\n"), text)
        result, = json.loads(self.pavane("replay", "p.scr", "trace", "--format", "json", status=1).stdout)["traces"]
        self.assertEqual([result[key] for key in ("verdict", "step", "trace_line", "line")], ["refused", 2, 3, 3])

    def test_every_form_of_trace(self):
        for steps, status in (([ASK, TELL], 0), ([ASK, WRONG], 1)):
            for text in (json.dumps(steps, indent=1), json.dumps([[ASK], steps]), json.dumps({"traces": [steps]}),
                         "\ufeff" + lines(*steps).replace("\n", "\r\n\r\n"),
                         lines(*({**each, "time": 1.5, "payload": [*each["payload"].values()]} for each in steps))):
                with self.subTest(text):
                    self.replay(GOOD, text, status=status)
            self.pavane("replay", "p.scr", "-", stdin=lines(*steps), status=status)

    def test_a_log_in_utf16(self):
        self.write("p.scr", GOOD)
        log = self.write("log", lines(ASK, WRONG).encode("utf-16"))
        self.assertIn("refused at step 2", self.pavane("replay", "p.scr", log, status=1).stdout)

    def test_numbers_are_read_exactly(self):
        protocol = "global protocol P(role A, role B) { m(x: real) from A to B; @\"%s\" }"
        for assertion, number, status in (("10 * x = 1", "0.1", 0), ("10 * x = 1", "0.10000000000000001", 1),
                                          ("10000000 * x = -1", "-1e-7", 0), (f"x = {10**21}", "1e+21", 0),
                                          (f"x = {10**30 + 1}", str(10**30 + 1), 0), ("3 * x = 1", '"1/3"', 0),
                                          ("true", "1e-99999999", 2), ("true", '"one"', 1)):
            with self.subTest(number):
                self.replay(protocol % assertion, lines(step("A", "B", "m", x=7)).replace("7", number), status=status)

    def test_keys_may_be_sorted_and_opaque_values_may_be_objects(self):
        protocol = """global protocol P(role A, role B) {
          m(z: int, a: int{a > z}, k: Key) from A to B; n(l: Key{l = k}) from B to A; }"""
        first = step("A", "B", "m", a=2, k={"p": [1], "q": None}, z=1)
        self.replay(protocol, lines(first, step("B", "A", "n", l={"q": None, "p": [1]})), status=0)
        self.replay(protocol, lines(first, step("B", "A", "n", l={"q": None, "p": [2]})), status=1)

    def test_overtaking_unless_the_order_is_as_written(self):
        protocol, log = (CASES / "order-independent.scr").read_text(), lines(step("C", "D", "two"))
        self.replay(protocol, log, status=0)
        self.replay(protocol, log, "--no-pass", status=1)

    def test_what_cannot_be_evaluated_is_undecided(self):
        protocol = """global protocol P(role A, role B) { m(k: int) from A to B;
          @"exists x: int . exists y: int . exists z: int . x * x * x + y * y * y + z * z * z = k" }"""
        self.assertIn("undecided", self.replay(protocol, lines(step("A", "B", "m", k=114)), "--timeout", 0.3,
                                               status=3).stdout)

    def test_bad_traces_are_input_errors_with_a_position(self):
        for text, complaint in {lines(ASK) + '{"from": "B",': "trace:2:13: error: this is not JSON",
                                lines(ASK, {"from": "B", "label": "tell"}):
                                    'trace:2:1: error: this step needs a string "to"',
                                lines({**ASK, "payload": 5}): '"payload" must be an object',
                                "[1]": "a step is an object",
                                "[" * 100_000: "nested more than",
                                '{"protocols": 3}': "an array of protocols",
                                '{"protocols": []}': "no counterexample"}.items():
            with self.subTest(complaint):
                self.assertIn(complaint, self.replay(GOOD, text, status=2).stderr)
        self.assertIn("Bobb", self.replay(BAD, "", status=2).stderr)
        report = json.loads(self.pavane("replay", "p.scr", "none", "--format", "json", status=2).stdout)
        self.assertEqual((report["verdict"], len(report["errors"])), ("error", 1))

    def test_a_log_needs_one_protocol_and_a_report_names_its_own(self):
        self.assertIn("--protocol", self.replay(GOOD + STUCK, lines(ASK), status=2).stderr)
        self.replay(GOOD + STUCK, lines(ASK, TELL), "--protocol", "Good", status=0)
        report = self.pavane("check", "p.scr", "--format", "json").stdout
        self.assertRegex(self.replay(GOOD + STUCK, report, status=0).stdout, r"^Stuck \[temporally-satisfiable:")

    def test_a_counterexample_is_refused_once_the_protocol_excludes_it(self):
        report = self.pavane("check", "-", "--format", "json", stdin=countdown(300)).stdout
        self.replay(countdown(300), report, status=0)
        self.assertIn("refused at step 401", self.replay(countdown(200), report, status=1).stdout)

    def test_the_runs_of_a_report_on_many_files_replay_as_their_kinds_say(self):
        report = self.check_json(CASES, PROTOCOLS)
        # Each replay reads the whole report, so a very long run gets one of its own.
        long = [each for each in report["protocols"] if len(json.dumps(each)) > 200_000]
        self.write("report.json", json.dumps({**report, "protocols": [each for each in report["protocols"]
                                                                      if each not in long]}))
        first_run_is = {"temporally-satisfiable": "allowed", "deterministic": "allowed", "invariant": "refused",
                        "history-sensitive": "allowed", "realisable": "refused"}
        seen = set()
        for protocol in report["protocols"]:
            saved = "report.json"
            if protocol in long:
                saved = self.write("long.json", json.dumps({**report, "protocols": [protocol]}))
            for fault in obligations({"protocols": [protocol]}, verdict="fails"):
                if fault["traces"] and fault["kind"] in first_run_is:
                    with self.subTest(file=protocol["file"], obligation=fault["id"]):
                        done = self.pavane("replay", protocol["file"], saved, "--obligation", fault["id"],
                                           "--format", "json")
                        verdicts = [each["verdict"] for each in json.loads(done.stdout)["traces"]]
                        self.assertEqual(verdicts,
                                         [first_run_is[fault["kind"]]] + ["allowed"] * len(fault["traces"][1:]))
                        seen.add(fault["kind"])
        self.assertEqual(seen, set(first_run_is))


class KeptFilesTest(PavaneTest):
    """Users keep protocols, reports and traces. Those in schema-1 are never written again, and must always be read."""

    KEPT = ROOT / "tests/e2e/schema-1"

    def test_they_replay(self):
        self.pavane("replay", "protocol.scr", "saved.json", cwd=self.KEPT, status=0)
        refusal = self.pavane("replay", "protocol.scr", "report.json", cwd=self.KEPT, status=1)
        self.assertIn("balance >= 0", refusal.stdout)

    def test_a_new_report_has_every_field_of_the_old(self):
        def fields(node):
            children = node.items() if isinstance(node, dict) else [("", each) for each in node]
            return {(name, *rest) for name, child in children
                    for rest in (fields(child) if isinstance(child, (dict, list)) else [(type(child),)])}
        old = json.loads((self.KEPT / "report.json").read_text(encoding="utf-8"))
        self.assertLessEqual(fields(old), fields(self.check_json("protocol.scr", cwd=self.KEPT)))
