"""`par`, families of roles, connections and the other dialects of Scribble."""
import json
import random

from support import PROTOCOLS, json_lines, obligations
from test_readers import SEND, ReaderTest, protocol

COMMIT = PROTOCOLS / "real" / "commit.scr"
FAMILY = "role Hub, role W[3]"


def kinds_that(verdict, report):
    return {each["kind"] for each in obligations(report, verdict=verdict, severity="error")}


class ParTest(ReaderTest):
    def test_the_interleavings_of_many_arms_are_never_built(self):
        for network in ("fifo", "mailbox"):
            report = self.check_json(COMMIT, "-D", "N=40", "--network", network)
            self.assertEqual(report["verdict"], "verified")
            self.assertEqual(len(report["protocols"][0]["roles"]), 41)

    def test_nor_are_those_of_arms_that_count_to_their_end(self):
        self.assert_verdict(protocol("""par i in 1..20 { size(n[i]: int{n[i] >= 0}) from Hub to W[i];
            rec Parts [left[i]: int = n[i]] {
              choice at W[i] { part() from W[i] to Hub; @"left[i] > 0" continue Parts [left[i] - 1]; }
              or { done() from W[i] to Hub; @"left[i] <= 0" } } }""", "role Hub, role W[20]"), "verified")

    def test_faults_are_found_among_many_arms(self):
        for right, wrong, kind in (('@"forall i', '@"exists i', "property"),
                                   ("abort() from Coordinator to Participant[*]",
                                    "abort() from Coordinator to Participant[1]", "async-safe")):
            faulty = self.write("commit.scr", COMMIT.read_text().replace(right, wrong))
            self.assertIn(kind, kinds_that("fails", self.check_json(faulty, "-D", "N=20")))

    def test_an_arm_cannot_count_on_what_another_tells(self):
        text = protocol(f"""secret(x: int) {SEND}
            par {{ hint(y: int{{y = x}}) from Alice to Carol; }} and {{ guess(z: int{{z = x}}) from Carol to Bob; }}""")
        self.assertIn("history-sensitive", kinds_that("fails", self.assert_verdict(text, "violated")))

    def test_a_fault_is_found_beside_an_arm_that_may_never_end(self):
        text = protocol(f"""mode(stay: bool) from Alice to Bob, Carol;
            par {{ rec L {{ choice at Alice {{ tick() {SEND} continue L; }} or {{ stop() {SEND} @"!stay" }} }} }}
            and {{ hello() from Alice to Carol; assert !stay; }}""")
        self.assertEqual(kinds_that("fails", self.assert_verdict(text, "violated")), {"property"})

    def test_a_message_is_reachable_if_it_is_in_some_order(self):
        text = protocol(f"""n(x: int) from Alice to Bob, Carol;
            par {{ a() {SEND} @"x = 1" }} and {{ b() from Alice to Carol; @"x = 2" }}""")
        self.assertNotIn("reachable", kinds_that("fails", self.assert_verdict(text, "violated")))

    def test_a_counterexample_replays_though_a_later_arm_opens_with_a_loop(self):
        path = self.write("p.scr", protocol(f"""property p: never b;
            par {{ a() {SEND} }} and {{ rec L [i: int = 7] {{ b() from Alice to Carol; }} }}"""))
        run = obligations(self.check_json(path), id="property:p")[0]["traces"][0]
        self.pavane("replay", path, "-", stdin=json.dumps(run), status=0)
        self.pavane("replay", path, "-", stdin=json.dumps(run).replace('"i": 7', '"i": 8'), status=1)

    def test_a_property_holds_only_if_it_does_in_every_order(self):
        text = protocol(f"property p: b needs a; par {{ a() {SEND} }} and {{ b() from Alice to Carol; }}")
        self.assertEqual(kinds_that("fails", self.assert_verdict(text, "violated")), {"property"})

    def test_what_follows_an_endless_arm_is_left_out(self):
        text = protocol(f"""property p: never e where y > 1;
            par {{ rec L {{ e(y: int{{y = 1}}) {SEND} continue L; }} }} and {{ a() from Alice to Carol; }}
            e() {SEND}""")
        done = self.pavane("check", self.write("p.scr", text), status=0)
        self.assertRegex(done.stdout + done.stderr, "warning.*never")

    def test_replay_takes_the_arms_in_any_order(self):
        path = self.write("p.scr", protocol("par i in 1..3 { m() from W[i] to Hub; } done() from Hub to W[1];", FAMILY))
        for order, status in (((3, 1, 2), 0), ((3, 1), 1)):
            steps = [{"from": f"W[{i}]", "to": "Hub", "label": "m", "payload": {}} for i in order]
            steps.append({"from": "Hub", "to": "W[1]", "label": "done", "payload": {}})
            self.pavane("replay", path, self.write("run.json", json.dumps(steps)), status=status)

    def test_replay_needs_no_interleavings(self):
        path = self.write("p.scr", protocol("""par i in 1..60 { m(x[i]: int) from W[i] to Hub;
            ok(y: int{y = x[i]}) from Hub to W[i]; } done() from Hub to W[1];""", "role Hub, role W[60]"))
        asked, answered = (random.Random(seed).sample(range(1, 61), 60) for seed in (1, 2))
        steps = [{"from": f"W[{i}]", "to": "Hub", "label": "m", "payload": [i]} for i in asked]
        steps += [{"from": "Hub", "to": f"W[{i}]", "label": "ok", "payload": [i]} for i in answered]
        steps.append({"from": "Hub", "to": "W[1]", "label": "done", "payload": []})
        wrong = [*steps[:70], {**steps[70], "payload": [0]}]
        for log, status in ((steps, 0), (steps[:-2] + steps[-1:], 1), (wrong, 1)):
            self.pavane("replay", path, "-", stdin=json_lines(log), status=status)

    def test_input_errors(self):
        self.assert_errors({
            f"par {{ a() {SEND} }} and {{ ‸b() from Bob to Alice; }}": ["'Alice' and 'Bob'"],
            f"par {{ a(x: int) {SEND} }} and {{ ‸b(y: int{{y > x}}) from Bob to Carol; }}": ["'x'", "another arm"],
            f"par {{ a(x: int) {SEND} }} and {{ b(x: int) from Bob to Carol; }} ‸c(y: int{{y > x}}) {SEND}":
                ["several arms"],
            f"rec L {{ par {{ a() {SEND} ‸continue L; }} and {{ b() from Bob to Carol; }} }}": ["cannot be left"],
            f"choice at Alice {{ ‸par {{ a() {SEND} }} and {{ b() from Alice to Carol; }} }} or {{ c() {SEND} }}":
                ["cannot open with 'par'"],
        })


class FamilyTest(ReaderTest):
    def test_a_family_is_passed_whole(self):
        text = ("aux global protocol Ring(role R[3]) { foreach i in 1..3 { pass() from R[i] to R[i % 3 + 1]; } }\n"
                + protocol("go() from Hub to W[1]; do Ring(W[*]);", FAMILY))
        report = self.assert_verdict(text, "verified")
        self.assertIn("reachable:W[3] -> W[1]: pass", [each["id"] for each in obligations(report)])

    def test_input_errors(self):
        for body, words in {
            "m() from Hub to ‸W[4];": ["W[1] to W[3]"],
            "m() from Hub to ‸W;": ["W[1] to W[3]"],
            "m() from Hub to W[‸1..2];": ["ranges of indexed roles"],
            "choice at ‸W[*] { m() from W[1] to Hub; }": ["not all of them"],
            "m(v[1]: int, k: int) from Hub to W[1]; assert v[‸k] > 0;": ["constant"],
            "foreach i in ‸1..1000000000 { }": ["limit"],
        }.items():
            with self.subTest(body):
                self.assert_error(protocol(body, FAMILY), *words)


class DialectTest(ReaderTest):
    def test_arguments_may_name_their_parts(self):
        text = ("aux global protocol Q(role X, role Y) { m() from X to Y; }\n"
                + protocol("do Scope: Q(Alice as Y, Bob as X);"))
        report = self.assert_verdict(text, "verified")
        self.assertIn("reachable:Bob -> Alice: m", [each["id"] for each in obligations(report)])

    def test_values_can_rule_out_a_second_connection(self):
        text = "explicit " + protocol(f"""hi(again: bool) connect Alice to Bob;
            choice at Alice {{ drop() {SEND} @"again" disconnect Alice and Bob; }} or {{ keep() {SEND} @"!again" }}
            choice at Alice {{ back() connect Alice to Bob; @"GUARD" }} or {{ bye() {SEND} @"!again" }}""")
        self.assertNotIn("connected", kinds_that("fails", self.check_json("-", stdin=text.replace("GUARD", "again"))))
        self.assertIn("connected", kinds_that("fails", self.check_json("-", stdin=text.replace("GUARD", "true"))))

    def test_what_is_refused_is_named(self):
        body = "{ m() from A to B; }"
        self.assert_error(f"global protocol P(‸reliable role A, role B) {body}", "'reliable'")
        self.assert_error(f"‸timed global protocol P(role A, role B) {body}", "timed protocols")
        self.assert_error(protocol("m() from Alice to Bob ‸within [0;1] using x;"), "'within'")
        self.assert_error(f"global protocol P(role A, role W[i‸:1..3]) {body}", "ranges of indexed roles")
        self.assert_error("aux global protocol Q<sig M>(role X, role Y) { M from X to Y; }\n"
                          + protocol("do Q<‸int>(Alice, Bob);"), "is given a type")

    def test_a_folder_has_spr_files(self):
        self.write("folder/old.spr", protocol(f"m() {SEND}"))
        self.assertEqual(len(self.check_json("folder")["protocols"]), 1)
