"""`pavane project` on chosen protocols. tests/differential compares it with the views of random ones."""
import json
import re
import subprocess
import sys

from support import CASES, PROTOCOLS, ROOT, PavaneTest, check_json

WALLET = CASES / "wallet.scr"


def protocol(body):
    return f"global protocol P(role A, role B, role C) {{ {body} }}"


def choice(chooser, branches):
    return f"choice at {chooser} " + " or ".join(f"{{ {branch} }}" for branch in branches)


def edges(machine):
    """Each transition on one line, as in `0 B!m(x) {x > 0} n := x 1`."""
    def text(each):
        sign = {"send": "!", "receive": "?"}[each["action"]]
        parts = [each["from"], f"{each['peer']}{sign}{each['label']}({', '.join(f['name'] for f in each['payload'])})"]
        parts += [] if each["assertion"] == "true" else ["{" + each["assertion"] + "}"]
        parts += [f"{update['name']} := {update['value']}" for update in each["updates"]]
        return " ".join(map(str, [*parts, each["to"]]))
    return [text(each) for each in machine["transitions"]]


def finals(machine):
    return [state["id"] for state in machine["states"] if state["final"]]


class ProjectTest(PavaneTest):
    def project(self, source, role, *flags):
        path = self.write("p.scr", protocol(source)) if isinstance(source, str) else source
        return json.loads(self.pavane("project", path, "--role", role, "--format", "json", *flags, status=0).stdout)

    def test_the_wallets_shop_sees_no_loop(self):
        shop = self.project(WALLET, "Shop")
        self.assertEqual((shop["role"], shop["initial"], len(shop["states"])), ("Shop", 0, 4))
        self.assertEqual(edges(shop), ["0 Wallet?granted() 1", "1 Buyer!invoice(due) {due > 0} 2",
                                       "2 Buyer?pay(paid) {paid = due} 3", "2 Buyer?decline() 3"])
        self.assertEqual(finals(shop), [0, 3])

    def test_a_known_loop_parameter_stays_with_its_updates(self):
        buyer = self.project(WALLET, "Buyer")
        self.assertEqual(buyer["initial_updates"], [{"name": "tries", "sort": "int", "value": "0"}])
        self.assertIn('2 Wallet?again(hint) {tries < 3 && hint = "no"} tries := tries + 1 0', edges(buyer))

    def test_fifty_disjoint_like_labels_give_fifty_edges(self):
        for name, rest in {"apart": "r{0}() from B to A;", "together": ""}.items():
            with self.subTest(name):
                body = choice("A", [f"m(x: int{{{10 * i} <= x && x < {10 * i + 10}}}) from A to B; {rest.format(i)}"
                                    for i in range(50)])
                assertions = [each["assertion"] for each in self.project(body, "B")["transitions"] if each["from"] == 0]
                self.assertEqual(assertions, [f"{10 * i} <= x && x < {10 * i + 10}" for i in range(50)])

    def test_overlapping_like_labels_are_split_three_ways(self):
        machine = self.project(choice("A", ["l() from A to B; m(x: int{x > 0}) from B to C; a() from B to C;",
                                            "r() from A to B; m(y: int{y < 9}) from B to C; b() from B to C;"]), "C")
        after = {each["assertion"]: sorted(next["label"] for next in machine["transitions"]
                                           if next["from"] == each["to"])
                 for each in machine["transitions"] if each["from"] == 0}
        self.assertEqual(after, {"x >= 9": ["a"], "x > 0 && x <= 8": ["a", "b"], "y <= 0": ["b"]})

    def test_equivalent_labels_are_one_edge(self):
        self.assertEqual(edges(self.project(CASES / "labels-equivalent.scr", "C")), ["0 B!m(x) {x > 1} 1"])

    def test_states_merge_up_to_the_names_bound_on_the_way(self):
        machine = self.project(choice("A", ["l(x: int) from A to B; m(u: int{u > x}) from B to A;",
                                            "r(y: int) from A to B; m(v: int{not (v <= y)}) from B to A;"]), "B")
        self.assertEqual(edges(machine), ["0 A?l(x) 1", "0 A?r(y) x := y 1", "1 A!m(u) {u > x} 2"])

    def test_two_values_in_scope_are_not_swapped(self):
        machine = self.project("both(x: int, y: int) from A to B;" + choice("A", [
            "l() from A to B; m(z: int{z = x}) from B to A;", "r() from A to B; m(z: int{z = y}) from B to A;"]), "B")
        self.assertEqual(edges(machine)[3:], ["2 A!m(z) {z = x} 4", "3 A!m(z) {z = y} 4"])

    def test_what_the_role_does_not_see_is_eliminated(self):
        for hidden, shown, expected in [("x: int{0 < x && x < 10}", "y: int{y > x}", "y >= 2"),
                                        ("x: int", "y: int{y = 2 * x}", "y % 2 = 0"),
                                        ("x: real{x > 0}", "y: real{y > x}", "y > 0.0"),
                                        ('x: string{x = "on"}', "y: string{y = x}", 'y = "on"'),
                                        ("x: Token", "y: Token{y = x}", "true")]:
            with self.subTest(shown):
                machine = self.project(f"a({hidden}) from A to B; b({shown}) from B to C;", "C")
                self.assertEqual([each["assertion"] for each in machine["transitions"]], [expected])

    def test_a_hidden_value_links_the_messages_that_show_it(self):
        machine = self.project("a(x: int) from A to B; b(y: int{y = x + 1}) from B to C;"
                               "c(z: int{z = x}) from B to C;", "C")
        self.assertEqual(edges(machine), ["0 B?b(y) 1", "1 B?c(z) {z = y - 1} 2"])

    def test_a_long_silent_loop_is_summed_up(self):
        machine = self.project("rec L [i<A>: int = 0] {" + choice("A", [
            "more(u: unit{i < 1000000}) from A to B; continue L [i + 2];",
            "stop() from A to B; total(n: int{n = i}) from A to C;"]) + "}", "C")
        self.assertEqual(edges(machine), ["0 A?total(n) {n >= 0 && n <= 1000001 && n % 2 = 0} 1"])
        self.assertEqual((finals(machine), machine["approximations"]), ([0, 1], []))

    def test_a_hidden_counter_that_wraps_round(self):
        machine = self.project("rec L [i: int = 3] {" + choice("A", [
            "d(z: int{0 <= z && z <= 2 && z % 2 <= i}) from A to C;", "f() from A to B;"]) +
            "continue L [(i + 1) % 3]; }", "C")
        self.assertEqual(edges(machine), ["0 A?d(z) {0 <= z && z <= 2} 0"])

    def test_an_approximation_is_declared(self):
        body = "rec L [i<A>: int = 1] {" + choice("A", ["more() from A to B; continue L [2 * i];",
                                                        "stop() from A to B; total(n: int{n = i}) from A to C;"]) + "}"
        done = self.pavane("project", "-", "--role", "C", "--format", "json", "--exact", stdin=protocol(body),
                           status=0)
        self.assertIn("warning: the machine may allow too much", done.stderr)
        self.assertRegex(json.loads(done.stdout)["approximations"][0], "line 1 .* about i")

    def test_hints_of_a_hidden_value_are_followed_only_on_request(self):
        body = "hide(s: int) from A to B; rec L { try(p: int{p >= 0}) from C to B;" + choice("B", [
            'up() from B to C; @"p < s" continue L;', 'enough() from B to C; @"p >= s"']) + "}"
        lenient, exact = self.project(body, "C"), self.project(body, "C", "--exact")
        self.assertEqual(edges(lenient), ["0 B!try(p) {p >= 0} 1", "1 B?up() 0", "1 B?enough() 2"])
        self.assertTrue(lenient["exact_sends"])
        self.assertRegex(lenient["approximations"][0], "infer about s, .* what it may send is exact")
        self.assertEqual(exact["approximations"], [])
        self.assertIn("s_min", str(edges(exact)))

    def test_a_lenient_machine_keeps_what_its_sends_need(self):
        machine = self.project("h(x: int, y: int{y = x + 1}, z: int{z > 0}) from A to B; hello() from B to C;"
                               "tell(v: int{v = y}, w: int{w > z}) from B to C; back(u: int{u = x}) from C to A;",
                               "C", "--lenient")
        self.assertTrue(machine["exact_sends"])
        self.assertEqual(edges(machine)[1:], ["1 B?tell(v, w) 2", "2 A!back(u) {u = v - 1} 3"])

    def test_a_lenient_machine_does_not_claim_sends_that_hidden_values_decide(self):
        body = "h(x: int, y: int{y > x}) from A to B; hint(v: int{v > y}) from B to C;" + choice("B", [
            'l() from B to A; @"v > x" go() from C to A;', 'r() from B to A; @"v <= x" stop() from C to A;'])
        self.assertFalse(self.project(body, "C", "--lenient")["exact_sends"])
        self.assertEqual(edges(self.project(body, "C")), ["0 B?hint(v) 1", "1 A!go() 2"])

    def test_a_role_with_no_part_has_one_final_state(self):
        machine = self.project("rec L { m() from A to B; continue L; }", "C")
        self.assertEqual((finals(machine), edges(machine)), ([0], []))

    def test_an_unverified_protocol_is_projected_with_a_warning(self):
        stuck = CASES / "wallet-stuck.scr"
        done = self.pavane("project", stuck, "--role", "Shop", status=0)
        self.assertIn("warning: P is not verified (violated)", done.stderr)
        self.assertIn("invoice", done.stdout)
        unchecked = self.pavane("project", stuck, "--role", "Shop", "--no-check", status=0)
        self.assertEqual((unchecked.stdout, unchecked.stderr), (done.stdout, ""))
        self.assertEqual(self.pavane("project", WALLET, "--role", "Shop", status=0).stderr, "")

    def test_errors_leave_the_output_file_alone(self):
        kept = self.write("kept.dot", "mine")
        for arguments, message in [((WALLET, "--role", "Vendor"), "its roles are Buyer, Wallet, Shop"),
                                   ((WALLET,), "--role"),
                                   ((CASES / "error-syntax.scr", "--role", "A"), "error-syntax.scr:"),
                                   (("missing.scr", "--role", "A"), "missing.scr")]:
            with self.subTest(message):
                self.assertIn(message, self.pavane("project", *arguments, "-o", kept, status=2).stderr)
                self.assertEqual(kept.read_text(), "mine")

    def test_a_machine_that_explodes_is_given_up(self):
        """C must remember which of the last 20 messages were `a`."""
        lines = ["q0 -> q0 a", "q0 -> q0 b", "q0 -> q1 a",
                 *(f"q{i} -> q{i + 1} {tag}" for i in range(1, 21) for tag in "ab")]
        graph = "digraph {" + "".join(f'{line[:-2]} [label="A -> C: {line[-1]}"];' for line in lines) + "}"
        done = self.pavane("project", "-", "--role", "C", "--timeout", 0.5, stdin=graph, status=3)
        self.assertEqual(done.stdout, "")
        self.assertIn("cannot project", done.stderr)

    def test_every_role_of_every_case_is_projected_in_the_users_names(self):
        for report in check_json(CASES, PROTOCOLS)["protocols"]:
            with open(report["file"], encoding="utf-8") as file:
                text = file.read()
            written = set(re.findall(r"\w+", text))
            # A hidden parameter is saved as n_L. That, and a second receiver's copy, gain a _ if the name is taken.
            saved = {f"{name}_{loop}" for loop in re.findall(r"\brec (\w+)", text) for name in written}
            written |= saved | {f"{name}_" for name in written if "_" in name}
            for role in report["roles"]:
                with self.subTest(report["file"], role=role):
                    done = self.pavane("project", report["file"], "--protocol", report["name"], "--role", role,
                                       "--format", "json", "--no-check", status=0)
                    terms = " ".join(re.findall(r'"(?:assertion|value)": "(.*?)(?<!\\)"', done.stdout))
                    # String literals are the user's own text, and a ? between spaces is the conditional.
                    terms = re.sub(r'"(?:[^"\\]|\\.)*"| \? ', " ", json.loads(f'"{terms}"'))
                    self.assertNotRegex(terms, r"[#$~^?]")
                    # A multicast field has its receiver's name after it, and a stored value what it is of the field.
                    receivers = "|".join(re.match(r"\w+", each)[0] for each in report["roles"])
                    terms = re.sub(rf"_(old|min|max)\d*|_({receivers})(?=\[)", "", terms)
                    bound = set(re.findall(r"(?:forall|exists) (\w+) in ", terms))
                    names = set(re.findall(r"\b[a-zA-Z]\w*", terms))
                    self.assertLessEqual(names - written - bound,
                                         {"true", "false", "not", "exists", "forall", "in", "int", "len"})

    def test_the_benchmark_families_are_projected(self):
        for family, role, states in [("chain", "A", 41), ("choices", "C", 81), ("ring", "R1", 2), ("loops", "B", 41),
                                     ("pairs", "C7", 3), ("deep", "B", 2)]:
            with self.subTest(family):
                text = subprocess.check_output([sys.executable, ROOT / "scripts/workloads.py", family, "40"])
                machine = self.project(self.write("p.scr", text), role, "--no-check")
                self.assertEqual((len(machine["states"]), machine["approximations"]), (states, []))
