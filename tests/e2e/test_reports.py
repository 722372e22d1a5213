"""The text, JSON, SARIF and JUnit reports, and the SMT-LIB files."""
import json
import re
import subprocess
from collections import Counter
from urllib.parse import unquote
from xml.etree import ElementTree

from samples import AWKWARD, AWKWARD_TEXT, BAD, GOOD, HARD, STUCK, countdown
from support import CASES, PROTOCOLS, PavaneTest, obligations


# It can always go on only because the balance is never negative, which no assertion says.
SAVINGS = """global protocol Savings(role A, role B) {
  rec L [balance<A, B>: int = 0] {
    deposit(x: int{x > 0}) from A to B;
    interest(y: int{0 <= y && y <= balance}) from B to A;
    continue L [balance + x + y];
  }
}"""


class TextTest(PavaneTest):
    def text(self, protocol, *flags):
        return self.pavane("check", self.write("p.scr", protocol).name, *flags).stdout

    def test_a_verified_protocol_takes_one_line(self):
        self.assertRegex(self.text(GOOD), r"^Good: verified\. (\d+) obligations: \1 hold\.\n$")

    def test_a_fault_shows_its_line_and_its_run(self):
        lines = self.text(STUCK).splitlines()
        self.assertRegex(lines[0], r"^p\.scr:3:3: error: B .* \[temporally-satisfiable\]$")
        self.assertEqual(lines[1], "    3 |   choice at B {")
        self.assertRegex(lines[2], r"^      \|   \^~+$")
        self.assertEqual(lines[3], "  after  1  A -> B  ask(x = 7)")
        self.assertRegex(lines[-1], r"^Stuck: violated\. \d+ obligations: \d+ hold, \d+ fails?\.$")

    def test_the_caret_allows_for_tabs_and_wide_characters(self):
        lines = self.text(BAD.replace("  ask", "\t/* 日本 é */ ask")).splitlines()
        self.assertEqual(lines[1], "    2 |     /* 日本 é */ ask(x: int) from Alice to Bobb;")
        self.assertEqual(lines[2], "      | " + " " * 43 + "^~~~")
        self.assertRegex(lines[3], r"^  hint: .*'Bob'")

    def test_a_long_line_is_cut_around_the_caret(self):
        _, source, caret, *_ = self.text(BAD.replace("  ask", "hi() from Alice to Bob; " * 500 + "ask")).splitlines()
        self.assertLess(len(source), 200)
        self.assertEqual(source.index("Bobb"), caret.index("^"))

    def test_rounds_that_are_alike_are_folded(self):
        run = re.search(r"  after .*? i = 1000\n", self.text(countdown(1000)), re.DOTALL)[0]
        self.assertEqual([" ".join(line.split()) for line in run.splitlines()], [
            "after start with i = 0",
            "1 A -> B tick()", "2 B -> A tock() i = 1", "3 A -> B tick()", "4 B -> A tock() i = 2",
            "… rounds 3 to 999 are alike",
            "1999 A -> B tick()", "2000 B -> A tock() i = 1000"])
        self.assertNotIn("…", self.text(countdown(5)))

    def test_a_long_run_without_rounds_loses_its_middle(self):
        steps = "".join(f"m{i}() from A to B;\n" for i in range(200))
        text = self.text(STUCK.replace("  ask", steps + "ask"))
        self.assertIn("steps 21 to 161 are left out", text)
        self.assertRegex(text, r"201  A -> B  ask\(x = 7\)")

    def test_verbose_lists_every_obligation_and_its_method(self):
        text = self.text(STUCK, "-v")
        for obligation in obligations(self.check_json("p.scr")):
            self.assertIn(f"{obligation['message']} [{obligation['kind']}]", text)
            self.assertIn(obligation["method"], text)

    def test_many_findings_of_one_kind_are_counted(self):
        dead = "".join(f' or {{ no{i}() from B to A; @"x > 99" }}' for i in range(25))
        protocol = STUCK.replace('"x > 7"\n  }', '"x >= 7" }' + dead)
        self.assertEqual(self.text(protocol).count(": error: "), 10)
        self.assertIn("and 15 more", self.text(protocol))
        self.assertEqual(self.text(protocol, "-v").count(": error: "), 25)

    def test_escape_sequences_in_the_input_do_not_reach_the_terminal(self):
        for protocol in (AWKWARD.replace("bold?", "\x1b[2J"), BAD.replace(";", "; //\x1b[2J")):
            self.assertNotIn("\x1b", self.text(protocol))

    def test_several_files_end_with_a_total(self):
        for name, text in {"a.scr": GOOD, "b.scr": STUCK, "c.scr": BAD}.items():
            self.write(name, text)
        text = self.pavane("check", "a.scr", "b.scr", "c.scr").stdout
        self.assertIn("a.scr: Good: verified.", text)
        self.assertTrue(text.endswith("\n2 protocols in 3 files: 1 verified, 1 violated; 1 input error.\n"), text)


class JsonTest(PavaneTest):
    def stuck(self, protocol):
        return obligations(self.check_json("-", stdin=protocol), kind="temporally-satisfiable", verdict="fails")[0]

    def test_fields(self):
        self.write("p.scr", STUCK)
        report = self.check_json("p.scr")
        self.assertEqual((report["schema"], report["errors"], report["warnings"]), (1, [], []))
        protocol, = report["protocols"]
        self.assertEqual([protocol[key] for key in ("file", "name", "roles")], ["p.scr", "Stuck", ["A", "B"]])
        fault = self.stuck(STUCK)
        self.assertEqual([fault[key] for key in ("severity", "line", "column", "role")], ["error", 3, 3, "B"])
        self.assertEqual(fault["traces"], [[{"from": "A", "to": "B", "label": "ask", "payload": {"x": 7}, "line": 2}]])

    def test_values_are_exact_and_keep_their_order(self):
        payload = self.stuck(f"""global protocol P(role A, role B) {{
            m(z: int{{z = {2**53}}}, y: int{{y = -{2**53 + 1}}}, unit, q: real{{q = 0.1}}, t: real{{3 * t = 1}},
              b: bool{{b}}, s: string{{s = "a\\"\\n"}}, k: Key) from A to B;
            n() from B to A; @"false" }}""")["traces"][0][0]["payload"]
        self.assertIsInstance(payload.pop("k"), str)
        self.assertEqual(list(payload.items()), [("z", 2**53), ("y", str(-2**53 - 1)), ("_3", None), ("q", 0.1),
                                                 ("t", "1/3"), ("b", True), ("s", 'a"\n')])

    def test_runs_are_whole_and_text_is_unchanged(self):
        run, = self.stuck(countdown(1000))["traces"]
        self.assertEqual((len(run), run[-1]), (3001, {"loop": "L", "parameters": {"i": 1000}}))
        self.assertEqual(self.stuck(AWKWARD)["traces"][0][0]["payload"], {"text": AWKWARD_TEXT})


class SarifTest(PavaneTest):
    def sarif(self, *arguments, **options):
        log = json.loads(self.pavane("check", "--format", "sarif", *arguments, **options).stdout)
        self.assertEqual(log["version"], "2.1.0")
        run, = log["runs"]
        return run

    def test_each_finding_is_a_result_with_what_code_scanning_needs(self):
        run = self.sarif(".", "missing.scr", "--async", "-v", cwd=CASES)
        rules = run["tool"]["driver"]["rules"]
        for rule in rules:
            self.assertTrue(all(rule[key]["text"] for key in ("shortDescription", "fullDescription", "help")))
        for result in run["results"]:
            self.assertEqual(rules[result["ruleIndex"]]["id"], result["ruleId"])
            self.assertTrue(result["message"]["text"])
            self.assertTrue(all(flow["threadFlows"][0]["locations"] for flow in result.get("codeFlows", [])))
            self.assertGreaterEqual(min(result["locations"][0]["physicalLocation"]["region"].values()), 1)
        prints = [result["partialFingerprints"]["pavaneFinding/v1"] for result in run["results"]]
        self.assertEqual(len(set(prints)), len(prints))
        report = self.check_json(".", "missing.scr", "--async", cwd=CASES)
        expected = [each["kind"] for each in obligations(report) if each["verdict"] != "holds"]
        expected += ["input-error"] * len(report["errors"]) + ["input-warning"] * len(report["warnings"])
        self.assertEqual(Counter(result["ruleId"] for result in run["results"]), Counter(expected))

    def test_the_counterexample_is_a_code_flow(self):
        steps = self.sarif("-", stdin=STUCK)["results"][0]["codeFlows"][0]["threadFlows"][0]["locations"]
        self.assertEqual([step["location"]["physicalLocation"]["region"]["startLine"] for step in steps], [2, 3])
        self.assertEqual(steps[0]["location"]["message"]["text"], "A -> B: ask(x = 7)")

    def test_paths_are_encoded_and_relative_to_the_work_tree(self):
        (self.folder / ".git").mkdir()
        path = self.write("my specs/é#1.scr", STUCK)
        for argument in (path, path.name):
            location = self.sarif(argument, cwd=path.parent)["results"][0]["locations"][0]["physicalLocation"]
            uri = location["artifactLocation"]["uri"]
            self.assertEqual((uri, self.folder / unquote(uri)), ("my%20specs/%C3%A9%231.scr", path))

    def test_fingerprints_survive_moving_lines(self):
        def prints(text):
            return [result["partialFingerprints"] for result in self.sarif(self.write("p.scr", text))["results"]]
        for text in (STUCK, BAD):
            self.assertEqual(prints(text), prints("// moved\n\n" + text.replace("  ", "     ")))
        self.assertNotEqual(prints(STUCK), prints(STUCK.replace("Stuck", "Other")))

    def test_the_line_hash_is_githubs(self):
        def line_hash(contents):
            prints = self.sarif(self.write("p.scr", contents))["results"][0]["partialFingerprints"]
            return prints.get("primaryLocationLineHash")
        # These values are from the tests of github/codeql-action. Each text has an error on its first line.
        self.assertEqual(line_hash(b" a\nb\n  \t\tc\n d"), "271789c17abda88f:1")
        self.assertEqual(line_hash(b" hello; \t\r\nworld!!!\r\n\n\r  \t\tGreetings\r End\r\n"), "e9496ae3ebfced30:1")
        self.assertEqual(line_hash(b"Lorem ipsum dolor sit amet.\n" * 10), "a7f2ff13bc495cf2:1")
        self.assertIsNone(line_hash(BAD.encode("utf-16")))

    def test_the_cap_drops_warnings_before_errors(self):
        mixed = "m(x: int{x > 0 || x < 0 && true}) from A to B;\n"
        for number in range(1700):
            self.write(f"in/a{number}.scr", f"global protocol P(role A, role B) {{ {mixed * 15} }}")
        self.write("in/z.scr", STUCK)
        run = self.sarif("in")
        self.assertEqual((len(run["results"]), run["results"][0]["ruleId"]), (25000, "temporally-satisfiable"))
        self.assertIn("gravest 25000 of 25501", json.dumps(run["invocations"]))

    def test_text_is_neither_a_link_nor_a_placeholder(self):
        step = self.sarif("-", stdin=AWKWARD)["results"][0]["codeFlows"][0]["threadFlows"][0]["locations"][0]
        self.assertIn(r"\[a\](b) {{0}}", step["location"]["message"]["text"])


class JunitTest(PavaneTest):
    def junit(self, *arguments, **options):
        return ElementTree.fromstring(self.pavane("check", "--format", "junit", *arguments, **options).stdout)

    def test_a_case_for_each_obligation(self):
        root, report = self.junit(CASES), self.check_json(CASES)
        cases = list(root.iter("testcase"))
        self.assertEqual(len(cases), len(obligations(report) + report["errors"] + report["warnings"]))
        self.assertEqual(len({(case.get("classname"), case.get("name")) for case in cases}), len(cases))
        self.assertEqual(len(root.findall(".//failure")), len(obligations(report, verdict="fails", severity="error")))
        for group in (root, *root):
            for attribute, tag in {"tests": "testcase", "failures": "failure", "errors": "error"}.items():
                self.assertEqual(int(group.get(attribute)), len(group.findall(f".//{tag}")))

    def test_unknown_and_bad_input_are_errors(self):
        self.assertEqual(self.junit("-", "--timeout", 0.5, stdin=HARD).find(".//error").get("type"), "unknown")
        self.assertIn("Bobb", self.junit("-", stdin=BAD).find(".//error").text)

    def test_text_stays_text(self):
        root = self.junit(self.write('<a "b"> & \x01.scr', AWKWARD).name)
        self.assertIn(AWKWARD_TEXT[:-6], root.find(".//failure").text)
        self.assertEqual(root.find(".//testcase").get("file"), '<a "b"> & ␁.scr')


class SmtTest(PavaneTest):
    def scripts(self, *arguments, **options):
        self.pavane("check", *arguments, "--emit-smt", "out/smt", **options)
        return sorted((self.folder / "out/smt").iterdir())

    def test_other_solvers_agree_with_each_stated_status(self):
        scripts = self.scripts(PROTOCOLS / "online-wallet.scr", self.write("awkward.scr", AWKWARD), *(
            CASES / f"{name}.scr" for name in ("wallet-no-invariant", "progress-parity", "know-by-function")))
        statuses = Counter()
        for script in scripts:
            status = re.search(r"\(set-info :status (\w+)\)", script.read_text(encoding="utf-8"))[1]
            statuses[status] += 1
            for solver in (["z3"], ["cvc5", "--strings-exp"]):
                with self.subTest(script=script.name, solver=solver[0]):
                    done = subprocess.run([*solver, script], capture_output=True, text=True, timeout=60, check=False)
                    self.assertEqual(done.stdout.strip(), status, done.stderr)
        self.assertEqual(set(statuses), {"sat", "unsat"})

    def test_an_inferred_invariant_comes_with_its_proof(self):
        texts = [path.read_text(encoding="utf-8") for path in self.scripts(self.write("p.scr", SAVINGS))]
        self.assertTrue(any("invariant" in text.splitlines()[3] and ":status unsat" in text for text in texts))

    def test_only_its_own_stale_files_are_removed(self):
        before = self.scripts(self.write("p.scr", STUCK))
        mine = self.write("out/smt/p.Stuck.9999.mine.smt2", "(check-sat)")
        after = self.scripts(self.write("p.scr", "global protocol Stuck(role A, role B) { m() from A to B; }"))
        self.assertTrue(before)
        self.assertEqual(after, [mine])

    def test_files_with_one_name_do_not_collide(self):
        one = len(self.scripts(self.write("a/p.scr", STUCK)))
        self.write("b/p.scr", STUCK)
        self.assertEqual(len(self.scripts("a", "b")), 2 * one)
