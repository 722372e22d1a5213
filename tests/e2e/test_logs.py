"""`pavane replay` on the logs of running systems."""
import json
import os
import random
import subprocess

from support import PAVANE, PROTOCOLS, PavaneTest, json_lines, step

ADDER, WALLET = PROTOCOLS / "adder.scr", PROTOCOLS / "online-wallet.scr"
TWO_PAIRS = """global protocol P(role A, role B, role C, role D) {
  rec L [n<A, B, C, D>: int = 0] { x(i = n) from A to B; y(j = n) from C to D; continue L [n + 1]; } }"""


def sums(count, wrong=None):
    for n in range(count):
        yield step("Client", "Server", "add", x=n, y=1)
        yield step("Server", "Client", "sum", total=n + (0 if n == wrong else 1))


def of(name, steps):
    return [{**each, "meta": {"id": name}} for each in steps]


GOODBYE = [step("Client", "Server", "quit"), step("Server", "Client", "bye")]


class LogTest(PavaneTest):
    def replay(self, protocol, text, *flags, status):
        self.write("log", text.encode())
        return self.pavane("replay", protocol, "log", *flags, status=status)

    def report(self, protocol, text, *flags, status):
        return json.loads(self.replay(protocol, text, "--format", "json", *flags, status=status).stdout)

    def test_interleaved_conversations_come_out_as_each_would_alone(self):
        rng = random.Random(1)
        alone = {f"c{n}": [*sums(rng.randint(1, 15), rng.randint(0, 25)), *GOODBYE[:rng.choice((0, 1, 2, 2))]]
                 for n in range(12)}
        alone["late"] = [*GOODBYE, GOODBYE[0]]
        queues, log = [of(name, steps) for name, steps in alone.items()], []
        while queues := [each for each in queues if each]:
            log.append(rng.choice(queues).pop(0))
        together = self.report(ADDER, json_lines(log), "--by", "meta.id", status=1)
        listed = {each["conversation"]: each for each in together["traces"]}
        for name, steps in alone.items():
            done = self.pavane("replay", ADDER, "-", "--format", "json", stdin=json.dumps(steps))
            own, = json.loads(done.stdout)["traces"]
            keys = ("verdict", "messages", "step", "message", "finished")
            self.assertEqual([listed.get(name, own).get(key) for key in keys], [own.get(key) for key in keys])
            self.assertEqual(name in listed, not own.get("finished"))
        self.assertEqual(sum(together["conversations"].values()), len(alone))

    def test_it_ends_with_what_is_unfinished_and_what_was_never_seen(self):
        text = self.replay(ADDER, json_lines(of(7, sums(1)) + of("b", GOODBYE[:1])), "--by", "meta.id", status=0).stdout
        self.assertRegex(text, r"^Unfinished:\n  7 expects Client -> Server: add or Client -> Server: quit after 2 "
                               r"messages \(log:2:1\)\n  b expects Server -> Client: bye .*\nNever seen:\n"
                               r"  \S+adder.scr:15:7  Server -> Client: bye\n"
                               r"Adder: allowed. 3 messages in 2 conversations: 2 unfinished.\n$")
        self.assertIn("Client -> Server: quit", self.replay(ADDER, json_lines(sums(1)), status=0).stderr)

    def test_a_bad_line_stops_nothing(self):
        good = json_lines(of("a", GOODBYE)).splitlines(keepends=True)
        text = ('ient", "to": "Server"}\n' + good[0] + '{"from": "é" x}\n' + json_lines(GOODBYE[:1]) + "\n[1]\n"
                + good[1])
        report = self.report(ADDER, text, "--by", "meta.id", status=2)
        self.assertEqual([(each["line"], each["column"]) for each in report["errors"]],
                         [(1, 1), (3, 14), (4, 1), (6, 1)])
        self.assertEqual(report["conversations"]["finished"], 1)
        done = self.replay(ADDER, "half a line\n" + json_lines(GOODBYE), status=2)
        self.assertIn("log:1:1: error: this is not JSON", done.stderr)
        self.assertIn("the protocol has ended", done.stdout)

    def test_a_step_may_take_several_lines(self):
        self.replay(ADDER, json_lines(GOODBYE[:1]) + json.dumps(GOODBYE[1], indent=2), status=0)
        self.replay(ADDER, "\n".join(json.dumps(each, indent=2) for each in GOODBYE), status=0)

    def test_a_late_refusal_keeps_its_number(self):
        text = self.replay(ADDER, json_lines(sums(3000, 2900)), status=1).stdout
        self.assertRegex(text, r"5802  Server -> Client  sum\(total = 2900\)\n\n"
                               r"Adder: refused at step 5802 \(log:5802:1\)")

    def test_messages_that_are_ahead_of_their_turn_are_not_forgotten(self):
        ahead = [step("C", "D", "y", j=n) for n in range(40)]
        behind = [step("A", "B", "x", i=n) for n in range(40)]
        more = [step(*pair, **{field: n}) for n in range(40, 90)
                for pair, field in ((("C", "D", "y"), "j"), ("ABx", "i"))]
        self.write("p.scr", TWO_PAIRS)
        self.replay("p.scr", json_lines(of(1, ahead + behind + more)), "--by", "meta.id", status=0)
        self.replay("p.scr", json_lines(of(1, ahead + behind + more + ahead[:1])), "--by", "meta.id", status=1)

    def test_memory_does_not_grow_with_the_length(self):
        def kilobytes(count):
            log = self.write("log", json_lines(sums(count)))
            with subprocess.Popen([PAVANE, "replay", ADDER, log], stdout=subprocess.DEVNULL,
                                  stderr=subprocess.DEVNULL) as process:
                _, status, usage = os.wait4(process.pid, 0)
                process.returncode = status
            self.assertEqual(status, 0)
            return usage.ru_maxrss
        self.assertLess(kilobytes(20_000) - kilobytes(2000), 3000)

    def test_a_refusal_comes_while_the_pipe_is_open(self):
        with subprocess.Popen([PAVANE, "replay", ADDER, "-", "--by", "meta.id"], stdin=subprocess.PIPE,
                              stdout=subprocess.PIPE, text=True) as process:
            process.stdin.write(json_lines(of("a", sums(1, 0))))
            process.stdin.flush()
            self.assertIn("breaks its assertion", process.stdout.readline())
            process.communicate()

    def test_the_log_of_one_role(self):
        vendor = [step("Wallet", "Vendor", "granted"), step("Vendor", "Customer", "invoice", due=5)]
        other = step("Customer", "Wallet", "approve", amount=1)
        report = self.report(WALLET, json_lines([*vendor, other, step("Customer", "Vendor", "pay", paid=5)]),
                             "--role", "Vendor", status=0)
        self.assertEqual([report["messages"], report["traces"][0]["finished"], [each["message"] for each in
                          report["never_seen"]]], [3, True, ["Customer -> Vendor: decline"]])
        short = json_lines([*vendor, step("Customer", "Vendor", "pay", paid=4)])
        self.assertIn("paid = due is false", self.replay(WALLET, short, "--role", "Vendor", status=1).stdout)
        untold = json_lines(vendor[1:])
        self.assertIn("Vendor expects", self.replay(WALLET, untold, "--role", "Vendor", status=1).stdout)
        self.assertIn("1 finished", self.replay(WALLET, "", "--role", "Vendor", status=0).stdout)
        self.replay(WALLET, "", "--role", "Nobody", status=2)

    def test_a_usage_error_is_in_the_format_that_was_asked_for(self):
        for flags in (("--role", "Nobody"), ("--timeout", "soon"), ("--no-such-option",)):
            with self.subTest(flags):
                report = json.loads(self.replay(WALLET, "", "--format", "json", *flags, status=2).stdout)
                self.assertEqual((report["verdict"], len(report["errors"])), ("error", 1))
                self.assertEqual(self.replay(WALLET, "", *flags, status=2).stdout, "")

    def test_a_value_may_wait_for_a_call_that_the_log_lacks(self):
        self.write("p.scr", """function sign(n: int): int; global protocol P(role A, role B) {
            rec L { ask(n: int) from A to B; let valid = sign(n) > 0;
            choice at B { yes() from B to A; @"valid" } or { no() from B to A; @"!valid" } continue L; } }""")
        for rounds, status in ((((1, "yes"), (2, "no"), (1, "yes")), 0), (((1, "yes"), (2, "no"), (1, "no")), 1)):
            log = json_lines(each for n, answer in rounds for each in (
                {"from": "A", "to": "B", "label": "ask", "payload": [n]}, {"from": "B", "to": "A", "label": answer}))
            for flags in ((), ("--role", "A")):
                self.pavane("replay", "p.scr", "-", *flags, stdin=log, status=status)

    def test_a_call_must_fit_what_earlier_messages_needed(self):
        self.write("p.scr", """function f(n: int): int;
          global protocol P(role A, role B) { a(x: int{x = f(1)}) from A to B; b(y: int{y = f(1)}) from B to A; }""")
        first = step("A", "B", "a", x=3)
        self.replay("p.scr", json_lines([first, step("B", "A", "b", y=3)]), status=0)
        self.replay("p.scr", json_lines([first, step("B", "A", "b", y=4)]), status=1)
        call = {"function": "f", "arguments": [1], "result": 4}
        self.replay("p.scr", json_lines([first, {**step("B", "A", "b", y=4), "calls": [call]}]), status=1)
