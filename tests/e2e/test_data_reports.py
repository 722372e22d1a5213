"""Values of the declared sorts in reports, and in the traces that replay reads."""
import json

from support import PavaneTest, obligations

# Only one payload gets it stuck.
DATA = """\
enum Currency { usd, eur }
record Money { amount: int, currency: Currency }
global protocol P(role A, role B) {
  m(price: Money{price = Money { amount: 5, currency: eur }}, xs: list<real>{xs = [0.5, 1 / 3.0]},
    ids: set<int>{ids = {3, 1}}, stock: map<string, Currency>{stock = {"b": usd, "a": eur}}) from A to B;
  n() from B to A; @"false"
}
"""
PAYLOAD = {"price": {"amount": 5, "currency": "eur"}, "xs": [0.5, "1/3"], "ids": [1, 3],
           "stock": [["a", "eur"], ["b", "usd"]]}

CALLS = """\
type Positive = int{it > 0};
function f(n: int): Positive;
global protocol P(role A, role B) {
  one(x: int{x = f(1)}) from A to B;
  two(y: int{y = f(1) + 1 && y != 8}) from B to A;
}
"""


def step(sender, label, payload, **more):
    return {"from": sender, "to": "B" if sender == "A" else "A", "label": label, "payload": payload, **more}


class DataReportTest(PavaneTest):
    def replay(self, *steps, status):
        done = self.pavane("replay", "p.scr", "-", stdin=json.dumps(steps), status=status)
        return done.stdout + done.stderr

    def test_values_in_json_and_for_people(self):
        report = self.check_json(self.write("p.scr", DATA))
        stuck, = obligations(report, kind="temporally-satisfiable", verdict="fails")
        self.assertEqual(stuck["traces"][0][0]["payload"], PAYLOAD)
        self.pavane("replay", "p.scr", "-", stdin=json.dumps(report), status=0)
        for form in ("text", "html", "junit"):
            self.assertIn("Money { amount: 5, currency: Currency.eur }",
                          self.pavane("check", "p.scr", "--format", form).stdout)

    def test_replay_takes_sets_and_maps_in_any_order_and_nothing_twice(self):
        self.write("p.scr", DATA)
        self.replay(step("A", "m", {**PAYLOAD, "ids": [3, 1], "stock": PAYLOAD["stock"][::-1]}), status=0)
        for name, wrong in (("ids", [1, 3, 3]), ("stock", {"a": "eur", "b": "usd"}), ("price", {"amount": 5}),
                            ("price", {"amount": 5, "currency": "gbp"})):
            refusal = self.replay(step("A", "m", {**PAYLOAD, name: wrong}), status=1)
            self.assertIn(f"{name} of A -> B: m has sort", refusal)

    def test_a_run_lists_its_calls_and_replays(self):
        report = self.check_json(self.write("p.scr", CALLS))
        stuck, = obligations(report, kind="temporally-satisfiable", verdict="fails")
        self.assertEqual(stuck["traces"][0][0]["calls"], [{"function": "f", "arguments": [1], "result": 7}])
        self.pavane("replay", "p.scr", "-", stdin=json.dumps(report), status=0)
        for form in ("text", "html", "sarif"):
            self.assertIn("f(1) = 7", self.pavane("check", "p.scr", "--format", form).stdout)

    def test_a_function_is_the_same_throughout_a_trace(self):
        self.write("p.scr", CALLS)
        self.replay(step("A", "one", {"x": 3}), step("B", "two", {"y": 4}), status=0)
        self.replay(step("A", "one", {"x": 3}), step("B", "two", {"y": 5}), status=1)
        self.replay(step("A", "one", {"x": 0}), status=1)

        def giving(result):
            return [{"function": "f", "arguments": [1], "result": result}]
        self.assertIn("contradicts", self.replay(step("A", "one", {"x": 3}, calls=giving(3)),
                                                 step("B", "two", {"y": 5}, calls=giving(4)), status=1))
        self.assertIn("not of the function's type", self.replay(step("A", "one", {"x": 0}, calls=giving(0)), status=1))
        self.assertIn("needs a value of sort int", self.replay(step("A", "one", {"x": 3}, calls=giving("a")), status=2))
