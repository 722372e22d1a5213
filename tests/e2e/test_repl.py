"""Every command of `pavane repl`, through a pipe."""
import json
import re
import subprocess
import textwrap

from support import CASES, PAVANE, PROTOCOLS, PavaneTest

WALLET = CASES / "wallet.scr"
STUCK = PROTOCOLS / "broken" / "stuck-wallet.scr"
SIGNED_IN = "send signIn(7)\nsend code(0)\n"


class ShellTest(PavaneTest):
    def shell(self, script, *arguments, status=0):
        return self.pavane("repl", *arguments, stdin=textwrap.dedent(script), status=status)

    def answer(self, path, steps, query):
        """What the query alone prints."""
        before = self.shell(steps, path).stdout
        return self.shell(f"{textwrap.dedent(steps)}\n{query}\n", path).stdout.removeprefix(before)

    def protocol(self, body, roles="AB"):
        header = ", ".join(f"role {role}" for role in roles)
        return self.write("p.scr", f"global protocol P({header}) {{\n{textwrap.dedent(body)}\n}}\n")

    def assert_mistake(self, line, marked, message, *arguments):
        """The caret is under `marked`."""
        errors = self.shell(f"{line}\n", *arguments, status=2).stderr
        self.assertIn(message, errors)
        _, shown, caret, *_ = errors.splitlines()
        self.assertEqual(shown[caret.index("^"):len(caret)], marked)


class CalculatorTest(ShellTest):
    def test_sat_gives_values_that_satisfy(self):
        output = self.shell('let x: int, y: int, s: string\nsat x * x = 49 && x < y && y < 0 && len(s) = 2').stdout
        x, y, s = re.fullmatch(r'satisfiable\n  x = (\S+), y = (\S+), s = "(.*)"\n', output).groups()
        self.assertEqual((int(x), -7 < int(y) < 0, len(s)), (-7, True, 2))

    def test_unsat_names_only_the_parts_that_conflict(self):
        output = self.shell("let x: int{x > 5}, y: int\nassume y > 0\nassume y < x\nsat y < 9 && x < 3").stdout
        self.assertEqual(output.split("unsatisfiable\n")[1].split(),
                         "these cannot all be true: x > 5 (declared) x < 3 (asked)".split())

    def test_valid(self):
        self.assertEqual(self.shell("let x: int\nvalid x * 2 <> 1\nvalid x * x > 0").stdout,
                         "valid\nnot valid\n  it is false with x = 0\n")

    def test_reals_bools_opaque_sorts_and_quantifiers(self):
        self.shell("""
            let r: real, b: bool, k: Key, l: Key
            sat 0 < r && r < 1 && b
            expect satisfiable
            valid k = l
            expect not valid
            valid exists n: int . n > r
            expect valid
            """)

    def test_irrational_solution(self):
        self.assertIn("irrational", self.shell("let r: real\nsat r * r = 2\nexpect satisfiable").stdout)

    def test_equivalent_labels_show_the_renaming(self):
        self.assertEqual(self.shell("equiv A -> B: m(x: int{x > 1}) ~ A -> B: m(y: int) { y >= 2 }").stdout,
                         "equivalent\n  renaming x to y\n")

    def test_labels_that_differ(self):
        for right, why in {"A -> B: m(y: int{y > 2})": "only the left accepts x = 2", "A -> C: m(x: int)": "receivers",
                           "A -> B: m(x: real)": "sorts"}.items():
            self.assertRegex(self.shell(f"equiv A -> B: m(x: int{{x > 1}}) ~ {right}").stdout,
                             f"(?s)^not equivalent.*{why}")

    def test_free_variables_are_never_renamed(self):
        self.shell("let x: int, y: int\nequiv A -> B: m(z: int{z = x}) ~ A -> B: m(z: int{z = y})\n"
                   "expect not equivalent")

    def test_equivalent_formulas(self):
        self.shell('''
            let x: int, s: string
            equiv x > 1 ~ x >= 2
            expect equivalent
            equiv s = "~" ~ s = "->"
            expect not equivalent
            ''')

    def test_assume_undo_and_reset(self):
        self.shell("""
            let x: int{x >= 0}
            assume x > 3
            assume x < 2
            expect refused
            assume x < 5
            valid x = 4
            expect valid
            undo
            valid x = 4
            expect not valid
            reset
            sat x = 0
            expect satisfiable
            sat x < 0
            expect unsatisfiable
            """)

    def test_declaring_again_makes_a_new_variable(self):
        self.shell('let x: int{x > 0}\nlet x: string\nsat x = "a"\nexpect satisfiable')


class SteppingTest(ShellTest):
    def test_options_over_open_values(self):
        self.assertEqual(self.answer(STUCK, "send register\nsend pin", "options").splitlines(), [
            "  sometimes  Wallet -> Customer: granted()  when code = secret",
            "  sometimes  Wallet -> Customer: retry()    when code <> secret",
            "  never      Wallet -> Customer: locked     needs attempt > 3, where attempt = 1"])

    def test_the_example_of_an_option_can_be_sent(self):
        path = self.protocol('m(n: int{n < -4}, r: real{r * 3 = 1}, s: string{s = "a,)"}, k: Key, bool) from A to B;')
        example = re.fullmatch(r"  always  (.*)\n", self.answer(path, "", "options"))[1]
        self.shell(f"send {example}\nexpect sent\noptions\nexpect finished", path)

    def test_stuck_for_some_values(self):
        path = self.protocol("""
            v(x: int) from A to B;
            choice at B { up(y: int{0 < y && y < x}) from B to A; } or { down() from B to A; @"x < 1" }""")
        self.assertRegex(self.answer(path, "send v", "options"), "(?s)when x (> 1|>= 2).*partly open.*x = 1\n")
        self.shell("send v\nassume x = 1\noptions\nexpect stuck\nundo\nassume x <> 1\noptions\nexpect open", path)

    def test_a_refused_step_names_the_part_that_fails_and_changes_nothing(self):
        steps = SIGNED_IN + "send again\n" + SIGNED_IN
        output = self.answer(WALLET, steps, 'send again("yes")\nwhere')
        self.assertRegex(output, r'^refused.*\n.*\n +hint = "no", where hint = "yes" +\(again in step 6, line 20\)')
        self.assertNotIn("tries <", output)
        self.assertIn("after 5 steps", output)

    def test_a_step_out_of_turn(self):
        self.assertRegex(self.answer(WALLET, "", "send pay(1)"), "^refused: pay .* expects Buyer -> Wallet: signIn")

    def test_values_may_be_terms_or_stay_open(self):
        self.shell(SIGNED_IN + textwrap.dedent("""
            send granted
            send granted()
            send invoice(_)
            send approve
            send pay(due + 1)
            expect refused
            send pay(due)
            valid paid > 0
            expect valid
            """), WALLET)

    def test_a_payload_is_fresh_in_each_round(self):
        path = self.protocol("rec L [last: int = 0] { m(x: int{x > last}) from A to B; continue L [x]; }")
        self.shell("send m\nsend m\nsend m\nvalid x >= 3\nexpect valid\nvalid x >= 4\nexpect not valid", path)

    def test_like_branches_are_told_apart_by_value_or_by_number(self):
        path = CASES / "same-label-disjoint.scr"
        self.shell("send v(-1)\nsend neg\nexpect sent\nreset\nsend v#2\nvalid x >= 0\nexpect valid", path)
        self.assert_mistake("send v", "v", "more than one branch", path)

    def test_roles_tell_messages_apart(self):
        path = self.protocol("choice at A { m() from A to B; } or { m() from A to C; }", "ABC")
        self.assertIn("A -> C: m()", self.answer(path, "", "send A -> C: m"))

    def test_an_empty_label(self):
        self.shell("send (4)\nexpect sent\nreach ()\nexpect reachable", self.protocol("(int) from A to B;"))

    def test_an_invariant_narrows_or_ends_the_run(self):
        path = self.protocol("rec L [n: int{n < 5} = 0] { add(x: int) from A to B; continue L [n + x]; }")
        self.assertIn("only values with n < 5", self.answer(path, "", "send add"))
        self.assertRegex(self.answer(path, "", "send add(9)\noptions"), r"(?s)breaks an invariant.*n = 9.*\nstuck")

    def test_a_branch_that_opens_with_a_loop(self):
        path = self.protocol("""choice at A { stop() from A to B; }
            or { rec L [i: int = 5] { tick(t: int{t = i}) from A to B; continue L [i + 1]; } }""")
        self.shell("send tick(4)\nexpect refused\nsend tick(5)\nsend tick\nvalid t = 6 && i = 7\nexpect valid", path)

    def test_undo_several_and_reset(self):
        self.assertIn("at the start", self.answer(WALLET, SIGNED_IN + "assume id > 0", "undo 3"))
        self.assertIn("at the start", self.answer(WALLET, SIGNED_IN, "reset"))

    def test_trace(self):
        steps = "send signIn(7)\nsend code\nassume secret > 9\nsend granted\nsend granted\nsend invoice(5)"
        self.assertEqual(self.answer(WALLET, steps, "trace").splitlines(), [
            "     Buyer                  Wallet          Shop",
            "     |                      |               |  tries = 0",
            "  1  |-- signIn(id = 7) --->|               |",
            "  2  |-- code(secret = ?) ->|               |",
            "  3  |<-------- granted() --|               |",
            "  4  |                      |-- granted() ->|",
            "  5  |<----------------- invoice(due = 5) --|",
            "  assumed after step 2: secret > 9"])

    def test_where(self):
        output = self.answer(WALLET, "send signIn(7)\nsend code", "where")
        self.assertRegex(output, r"(?s)wallet.scr:8:5\n.*choice at Wallet.*id = 7, secret = \?, tries = 0")

    def test_a_saved_run_is_concrete_and_replays(self):
        self.shell("send signIn\nassume id > 41\nsend code\nsend again\nsave 'my run.json'", WALLET)
        steps = json.loads((self.folder / "my run.json").read_text())
        self.assertEqual([step["label"] for step in steps if "label" in step], ["signIn", "code", "again"])
        self.assertGreater(steps[1]["payload"]["id"], 41)
        self.pavane("replay", WALLET, "my run.json", status=0)

    def test_save_spares_the_protocol(self):
        path = self.protocol("m() from A to B;")
        self.assert_mistake("save p.scr", "p.scr", "overwrite the protocol", path)
        self.assert_mistake("save no/such.json", "no/such.json", "no/such.json", path)
        self.assertIn("global protocol", path.read_text())


class AllRunsTest(ShellTest):
    COUNTER = """rec L [i<A>: int = 0] {
        choice at A { tick() from A to B; continue L [i + 3]; } or { stop(n: int{n = i}) from A to B; } }"""

    def test_reach_goes_through_any_number_of_rounds(self):
        path = self.protocol(self.COUNTER)
        self.assertRegex(self.answer(path, "send stop", "reach stop where n = 900\ngoto"),
                         r"(?s)^reachable\n.*301  A -> B  stop\(n = 900\).*after 301 steps")
        self.assertRegex(self.answer(path, "", "reach stop where n = 901"), "^unreachable\n  proved for every run")

    def test_always(self):
        self.assertRegex(self.answer(WALLET, "", "always paid > 0 at pay"), "^holds\n  proved")
        self.assertRegex(self.answer(WALLET, "", "always tries < 3 at Wallet -> Shop: granted"),
                         "(?s)^fails\n.*Wallet -> Shop +granted.*tries = 3\n$")
        self.assertIn("no run sends locked", self.answer(STUCK, "", "always false at locked"))

    def test_each_message_with_the_label_counts(self):
        path = self.protocol("m(x: int{x > 0}) from A to B; m(x: int{x < 0}) from B to A;")
        self.shell("always x > 0 at m\nexpect fails\nalways x > 0 at m#1\nexpect holds\n"
                   "reach m where x < 0\nexpect reachable", path)

    def test_a_variable_must_be_bound_on_every_path(self):
        self.assert_mistake("reach decline where paid > 0", "paid", "not bound on every path", WALLET)
        self.assert_mistake("sat 0 < due", "due", "send invoice first", WALLET)

    def test_knows(self):
        steps = SIGNED_IN + "send granted\nsend granted\nsend invoice"
        self.assertRegex(self.answer(WALLET, steps, "knows Shop due"), "^Shop knows due: .*sent or received")
        output = self.answer(WALLET, steps, "knows Shop id\nexpect does not know")
        one, other = re.findall(r"signIn\(id = (\d+)\)", output)[-2:]
        self.assertNotEqual(one, other)
        self.assertIn(f"id is {one} after one and {other} after the other", output)
        listed = re.findall(r"^  (knows|does not know) +(\w+)", self.answer(WALLET, steps, "knows Shop"), re.MULTILINE)
        self.assertEqual({name for verdict, name in listed if verdict == "knows"}, {"due"})
        self.assertEqual(len(listed), 4)

    def test_the_invariant_can_be_pasted(self):
        for name in ("wallet-no-invariant.scr", "loop-two-parameters.scr", "automaton-with-loop.dot"):
            text = (CASES / name).read_text()
            header = re.search("to paste: +(.*)", self.answer(CASES / name, "", "invariant"))[1]
            self.assertIn("{", header)
            pasted, count = re.subn(r'rec \w+ (\[[^]]*\] ?)+|rec="[^"]*"', header, text)
            self.assertEqual(count, 1)
            self.shell("check invariant\nexpect holds", self.write(name, pasted))

    def test_an_inferred_invariant_may_have_a_product(self):
        path = self.protocol("""go(n: int{n >= 0}) from B to A; rec L [i: int = 0, s: int = 0] {
            choice at A { odd() from A to B; @"i < n" continue L [i + 1, s + 2 * i + 1]; }
            or { end() from A to B; @"i = n && s = n * n" } }""")
        self.assertRegex(self.answer(path, "", "invariant L"), r"inferred: .*s = i \* i")

    def test_the_declared_invariant(self):
        self.assertRegex(self.answer(WALLET, "", "invariant Login"), "declared: +0 <= tries && tries <= 3\n")

    def test_project(self):
        output = self.answer(WALLET, "", "project Shop")
        self.assertRegex(output, r"^Shop: 4 states, 4 transitions\n")
        self.assertRegex(output, r"receive pay\(paid: int\) from Buyer +\{ paid = due \}")

    def test_labels_of_the_protocol(self):
        self.shell("equiv n#1 ~ n#2\nexpect not equivalent\nequiv n#1 ~ B -> C: n(z: int{z >= 2})\nexpect equivalent",
                   CASES / "branch-told-by-value.scr")

    def test_a_query_that_runs_out_of_time_is_unknown(self):
        self.shell("""
            let x: int, y: int, z: int
            sat x * x * x + y * y * y + z * z * z = 33
            expect unknown
            sat 2 * x + 3 * y = 7 && x > y && y > z * z
            expect satisfiable
            """, "--timeout", 1)


class CheckTest(ShellTest):
    def test_goto_stands_where_the_run_is_stuck(self):
        output = self.shell("check\nexpect violated\ngoto 1\noptions\nexpect stuck\nundo\noptions\nexpect open",
                            STUCK).stdout
        self.assertRegex(output, r"\[1\] .*temporally-satisfiable")

    def test_one_kind_has_its_own_numbers_and_verdict(self):
        output = self.shell("check deterministic\nexpect holds\ncheck reachable\nexpect fails\ngoto 1", STUCK).stdout
        self.assertRegex(output, r"(?s)\[1\] [^\n]*\[reachable\].*next is one of granted, retry, locked")
        self.assertNotIn("verified", output)

    def test_options_of_check(self):
        path = CASES / "order-two-sequences.scr"
        self.shell("check\nexpect verified\ncheck --strict\nexpect violated", path)
        self.shell("check\nexpect violated", path, "--no-pass")
        self.shell("check async-safe\nexpect fails", CASES / "async-sender-guesses.scr")

    def test_goto_a_broken_invariant(self):
        self.assertIn("breaks an invariant", self.answer(CASES / "wallet-invariant.scr", "check invariant", "goto 1"))

    def test_goto_stops_before_a_forbidden_step(self):
        self.assertIn("stopped before step 3", self.answer(CASES / "paper-unaware.dot", "check realisable", "goto 1"))

    def test_goto_either_run(self):
        path = CASES / "know-unseen.scr"
        runs = [self.answer(path, f"check history-sensitive\ngoto 1 {run}", "trace") for run in (1, 2)]
        self.assertNotEqual(*runs)
        self.assert_mistake("goto 99", "99", "the last check had", path)


class ScriptTest(ShellTest):
    def test_no_prompt_and_no_colour(self):
        done = self.shell("# a comment\n\n  // another\r\nsat true\r\nquit\nnonsense")
        self.assertEqual((done.stdout, done.stderr), ("satisfiable\n", ""))

    def test_an_unmet_expectation_gives_1_and_the_script_goes_on(self):
        done = self.shell("valid false\nexpect valid\nsat true\nexpect satisfiable", status=1)
        self.assertIn("<stdin>:2:8: error: expected 'valid', but the answer was 'not valid'", done.stderr)
        self.assertIn("satisfiable", done.stdout)

    def test_an_error_outweighs_an_expectation_and_keeps_the_state(self):
        done = self.shell("send signIn(7)\nsend code(true)\nload missing.scr\nsat false\nexpect sat\nwhere",
                          WALLET, status=2)
        self.assertRegex(done.stdout, r"after 1 step.*\n  id = 7")

    def test_expect_needs_an_answer(self):
        self.assert_mistake("expect valid", "valid", "no answer")
        self.shell("sat true\nlet x: int\nexpect satisfiable", status=2)

    def test_mistakes_get_a_caret_and_a_suggestion(self):
        for line, marked, message in [
                ("optoins", "optoins", "did you mean 'options'?"),
                ("send signin(1)", "signin", "did you mean 'signIn'?"),
                ("send signIn(1, 2)", "(1, 2)", "carries 1 value, not 2"),
                ('send signIn("é")', '"é"', "id has sort int"),
                ('sat "é" <> "" && trie > 0', "trie", "did you mean 'tries'?"),
                ("sat tries + true > 0", "true", "bool"),
                ("knows Shp", "Shp", "did you mean 'Shop'?"),
                ("check reachble", "reachble", "did you mean 'reachable'?"),
                ("invariant login", "login", "did you mean 'Login'?"),
                ("always tries < 4", "tries < 4", "'at'"),
                ("reach Shop -> Buyer: pay", "Shop -> Buyer: pay", "never sent between"),
                ("let x", "x", "let x: int"),
                ("let due: int", "due: int", "already a variable"),
                ("equiv A -> B: m", "A -> B: m", "~"),
                ("undo", "undo", "nothing to undo"),
                ("trace all", "all", "nothing more")]:
            with self.subTest(line):
                self.assert_mistake(line, marked, message, WALLET)

    def test_help_explains_each_command_and_none_crashes_without_arguments(self):
        names = re.findall(r"^  (\w+)", self.shell("help").stdout, re.MULTILINE)
        self.assertEqual(len(names), 25)
        explanations = self.shell("\n".join(f"help {name}" for name in names)).stdout
        self.assertEqual(len(re.findall(r"^\w", explanations, re.MULTILINE)), 25)
        for arguments in ([], [WALLET]):
            self.shell("\n".join(names), *arguments, status=2)
        self.assert_mistake("options", "options", "load FILE")

    def test_load_picks_a_protocol(self):
        self.write("two.scr", "".join(f"global protocol {name}(role A, role B) {{ m{name}() from A to B; }}\n"
                                      for name in "PQ"))
        self.assertIn("several protocols: P, Q", self.shell("load two.scr", status=2).stderr)
        self.shell("load two.scr Q\nsend mQ\nexpect sent\nreload\noptions\nexpect finished")
        self.shell("send mP\nexpect sent", "two.scr", "--protocol", "P")

    def test_a_script_as_editors_save_it(self):
        script = 'valid len("é") = 1\nexpect valid\nsat false\n'
        for contents in (script.encode("utf-16"), script.encode("utf-8-sig"), script.encode("cp1252"),
                         script.replace("\n", "\r\n").encode(), script.replace("\n", "\r").encode()):
            with self.subTest(contents):
                done = subprocess.run([PAVANE, "repl"], input=contents, capture_output=True, check=True)
                self.assertEqual(done.stdout.decode(), self.shell(script).stdout)

    def test_a_script_does_not_start_on_a_bad_file(self):
        done = self.shell("sat true", CASES / "error-syntax.scr", status=2)
        self.assertEqual(done.stdout, "")
        self.assertIn("error-syntax.scr:", done.stderr)
