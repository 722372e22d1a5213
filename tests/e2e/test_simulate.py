"""`pavane simulate`: its runs against `replay`, and against a service with a planted bug."""
import json
import subprocess
import sys

from support import PROTOCOLS, ROOT, PavaneTest, json_lines

SHOP = """
const MOST = 50;
enum Size { small, large }
record Item { size: Size, note: string{matches(note, "[a-z]{2,6}")} }
global protocol Shop(role Client, role Server) {
  rec Session [sold<Client, Server>: int = 0] {
    choice at Client {
      order(qty: int{1 <= qty && qty <= MOST}, item: Item) from Client to Server; @"sold < 100"
      bill(total = qty < 10 ? 5 * qty : 4 * qty) from Server to Client;
      continue Session [sold + qty];
    } or {
      quit() from Client to Server;
      bye(all = sold) from Server to Client;
    }
  }
}
"""
# It answers each line with a line. Its argument plants a bug.
SERVICE = """
import json, re, sys
bug, sold = sys.argv[1], 0
for line in sys.stdin:
    step = json.loads(line)
    qty, item = step["payload"].get("qty"), step["payload"].get("item")
    if step["label"] == "quit":
        print(json.dumps({"label": "bye", "payload": {"all": sold}}), flush=True)
        break
    if (step["label"] == "order" and sold < 100 and isinstance(qty, int) and 1 <= qty <= (51 if bug == "limit" else 50)
            and isinstance(item, dict) and re.fullmatch("[a-z]{2,6}", item["note"])):
        sold += qty
        price = 5 if qty < (11 if bug == "discount" else 10) else 4
        print(json.dumps({"label": "bill", "payload": {"total": price * qty}}), flush=True)
    else:
        print(json.dumps({"label": "error"}), flush=True)
"""


class SimulateTest(PavaneTest):
    def simulate(self, protocol, *flags, folder="runs", status=0):
        done = self.pavane("simulate", protocol, "-o", folder, *flags, status=status)
        return done, {path.name: [json.loads(line) for line in path.read_text().splitlines()]
                      for path in sorted((self.folder / folder).glob("*.jsonl"))}

    def replay_together(self, protocol, runs, *flags):
        log = json_lines({**step, "run": name} for name, steps in runs.items() for step in steps)
        done = self.pavane("replay", protocol, "-", "--by", "run", "--format", "json", *flags, stdin=log)
        return json.loads(done.stdout)

    def test_the_runs_of_real_protocols_replay_as_they_should(self):
        paths = [*sorted((ROOT / "tests" / "models").glob("*.scr")), PROTOCOLS / "online-wallet.scr"]
        for path in [*paths, self.write("shop.scr", SHOP)]:
            with self.subTest(path.name):
                _, runs = self.simulate(path, "--runs", 3, "--cover", "--invalid", folder=path.stem)
                report = self.replay_together(path, runs)
                refused = {each["conversation"]: each["step"] for each in report["traces"]
                           if each["verdict"] != "allowed"}
                self.assertEqual(refused, {name: len(steps) for name, steps in runs.items() if "invalid" in name})
                self.assertEqual((report["never_seen"], report["conversations"]["undecided"]), ([], 0))
                self.assertGreater(len(refused), 3)

    def test_each_machine_follows_the_runs_of_protocols_with_data(self):
        """The runs come from the automaton and the role's log is held to its projection, so each checks the other."""
        paths = [*sorted((PROTOCOLS / "real").glob("*.scr")), self.write("shop.scr", SHOP)]
        for path in paths:
            with self.subTest(path.name):
                _, runs = self.simulate(path, "--runs", 3, "--invalid", folder=path.stem)
                refused = set()
                for role in sorted({step["from"] for steps in runs.values() for step in steps})[:3]:
                    own = {name: [step for step in steps if role in (step["from"], step["to"])]
                           for name, steps in runs.items()}
                    traces = self.replay_together(path, own, "--role", role)["traces"]
                    refused |= {each["conversation"] for each in traces if each["verdict"] != "allowed"}
                self.assertEqual([name for name in refused if "invalid" not in name], [])
                self.assertGreater(len(refused), sum("invalid" in name for name in runs) // 2)

    def test_a_seed_gives_the_same_varied_runs(self):
        self.write("shop.scr", SHOP)
        first, again, other = (self.simulate("shop.scr", "--runs", 12, "--seed", seed, folder=f"runs{index}")[1]
                               for index, seed in enumerate((7, 7, 8)))
        self.assertEqual(first, again)
        self.assertNotEqual(first, other)
        orders = [step["payload"] for steps in first.values() for step in steps if step["label"] == "order"]
        self.assertGreater(len({each["qty"] for each in orders}), 5)
        self.assertGreater(len({each["item"]["note"] for each in orders}), 3)
        self.assertEqual({steps[-1]["label"] for steps in first.values()}, {"bye"})

    def test_a_cover_is_small_and_meets_each_boundary(self):
        done, runs = self.simulate(self.write("shop.scr", SHOP), "--cover")
        self.assertLessEqual({1, 9, 10, 50}, {step["payload"].get("qty") for steps in runs.values() for step in steps})
        self.assertLessEqual(len(runs), 4)
        self.assertIn("4 messages and 5 boundaries, and meets them all", done.stdout)

    def test_a_cover_says_what_no_run_has(self):
        self.write("p.scr", """global protocol P(role A, role B) {
          even(n: int{0 <= n && n <= 9 && n % 2 = 0}) from A to B;
          choice at B { yes() from B to A; } or { never() from B to A; @"n > 20" } }""")
        text = self.simulate("p.scr", "--cover")[0].stdout
        self.assertRegex(text, r"p\.scr:2:\d+: not covered: A -> B: even with n = 9: no run has it\n"
                               r"p\.scr:3:\d+: not covered: B -> A: never: no run has it\n")

    def test_an_invalid_run_says_what_it_breaks(self):
        done, runs = self.simulate(self.write("shop.scr", SHOP), "--invalid")
        last = {steps[-1]["reason"]: steps[-1] for steps in runs.values()}
        self.assertEqual(last["Client -> Server: order breaks qty <= MOST"]["payload"]["qty"], 51)
        self.assertIn("Client -> Server: order breaks sold < 100", done.stdout)
        self.assertEqual({step["invalid"] for step in last.values()},
                         {"assertion", "sort", "missing", "order", "ended"})

    def test_one_assertion_that_is_hard_to_break_costs_no_other_run(self):
        protocol = self.write("p.scr", """global protocol P(role A, role B) {
            rec L [seen<A>: set<int> = {}] { choice at A {
              add(x: int{x > 0 && x not in seen}) from A to B; @"len(seen) < 100000" continue L [seen + {x}];
            } or { stop() from A to B; } } }""")
        done = self.pavane("simulate", protocol, "--invalid", "-o", "out", "--timeout", "6")
        self.assertIn("add breaks x > 0", done.stdout)
        self.assertIn("unknown: A -> B: add breaking len(seen) < 100000", done.stdout)
        self.assertEqual(done.returncode, 3 if "time limit" in done.stdout else 0)

    def faults_of_service(self, bug, runs):
        self.write("service.py", SERVICE)
        for name, steps in runs.items():
            sent = [step for step in steps if step["from"] == "Client"]
            if "invalid" in name and (steps[-1]["from"] != "Client" or steps[-1]["invalid"] in ("order", "ended")):
                continue
            done = subprocess.run([sys.executable, "service.py", bug], cwd=self.folder, capture_output=True, text=True,
                                  input=json_lines(sent), check=True)
            replies = [json.loads(line) for line in done.stdout.splitlines()]
            if "invalid" in name:
                yield from [] if replies[-1]["label"] == "error" else [f"accepts: {steps[-1]['reason']}"]
                continue
            log = [each for step, reply in zip(sent, replies)
                   for each in (step, {"from": "Server", "to": "Client", **reply})]
            yield from (each["message"] for each in self.replay_together("shop.scr", {name: log})["traces"]
                        if each["verdict"] != "allowed")

    def test_runs_catch_a_bug_in_a_service(self):
        _, runs = self.simulate(self.write("shop.scr", SHOP), "--cover", "--invalid")
        self.assertEqual(list(self.faults_of_service("none", runs)), [])
        self.assertEqual(list(self.faults_of_service("limit", runs)),
                         ["accepts: Client -> Server: order breaks qty <= MOST"])
        self.assertIn("total = 50, qty = 10", " ".join(self.faults_of_service("discount", runs)))

    def test_functions_keep_one_table_in_a_run(self):
        self.write("p.scr", """injective function hash(s: string): Digest;
          global protocol P(role A, role B) { a(v: string, c = hash(v)) from A to B; let d = hash(v + "x");
            b(w: string{hash(w) = c}, e = d) from B to A; }""")
        _, runs = self.simulate("p.scr", "--runs", 4)
        self.assertEqual(self.replay_together("p.scr", runs)["conversations"]["finished"], 4)
        self.assertEqual([first["payload"]["v"] for first, _ in runs.values()],
                         [second["payload"]["w"] for _, second in runs.values()])

    def test_only_its_own_earlier_files_are_replaced(self):
        self.write("runs/run-notes.jsonl", "")
        self.simulate(PROTOCOLS / "adder.scr", "--runs", 3, "--cover")
        names = list(self.simulate(PROTOCOLS / "adder.scr", "--runs", 1)[1])
        self.assertEqual(names, ["cover-001.jsonl", "run-001.jsonl", "run-notes.jsonl"])

    def test_an_endless_protocol_is_cut_short(self):
        self.write("p.scr", "global protocol P(role A, role B) { rec L { m() from A to B; continue L; } }")
        self.assertEqual([len(steps) for steps in self.simulate("p.scr", "--runs", 1, "--steps", 7)[1].values()], [7])

    def test_without_a_folder_it_draws_one_run(self):
        drawing = self.pavane("simulate", PROTOCOLS / "adder.scr", status=0).stdout
        self.assertRegex(drawing, r"(?s)^ +Client +Server.*bye")

    def test_bad_options(self):
        self.write("file", "")
        for flags in (("--runs", "many"), ("--steps", 0), ("-o", "file")):
            self.pavane("simulate", PROTOCOLS / "adder.scr", *flags, status=2)
