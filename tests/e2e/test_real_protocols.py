"""Bugs that are planted in protocols/real are caught, each by the property that it breaks."""
from support import PROTOCOLS, PavaneTest, obligations

# The file, the property, and the edits that plant the bug.
BUGS = [
    ("commit", "decided", {"} or {": "} or { forget() from Coordinator to Participant[*]; } or {"}),
    ("commit", "agreement", {'cast[i] = No"': 'cast[i] = No" commit() from Coordinator to Participant[1];'}),
    ("oauth", "proofOfPossession", {"s256(verifier) = challenge && age": "age"}),
    ("oauth", "freshCode", {"challenge && age <= CODE_TTL": "challenge"}),
    ("oauth", "noEscalation", {"set<Scope>{granted <= wanted}": "set<Scope>"}),
    ("payment", "neverOverCaptured", {"amount <= price.amount - captured": "amount <= price.amount"}),
    ("payment", "neverOverRefunded", {"amount <= captured - refunded": "amount <= captured"}),
    ("payment", "noTryAfterFraud", {" && reason <> suspected_fraud": ""}),
    ("payment", "holdReleased", {"release(rest = price.amount - captured) from Gateway to Issuer;":
                                 "choice at Gateway { release() from Gateway to Issuer; } "
                                 "or { forget() from Gateway to Issuer; }"}),
    ("mqtt", "notWhileInFlight", {'Subscriber; @"id not in inflight"': "Subscriber;"}),
    ("mqtt", "nothingLeft", {' @"inflight = {}"': ""}),
    ("mqtt", "released", {' @"inflight = {}"': ' @"len(inflight) <= 1"'}),
    ("http2", "withinConnection", {"min(connection, ": "min("}),
    ("http2", "onlyOpenStreams", {"DATA(stream: StreamId{stream in windows}": "DATA(stream: StreamId{stream <= last}"}),
    ("http2", "idsNotReused", {"stream > last": "stream >= last"}),
    ("tcp", "withinWindow", {"window - outstanding": "window"}),
    ("tcp", "allAcknowledged", {' @"outstanding = 0"': ""}),
    ("rate-limiter", "burstsAreBounded", {"min(capacity, tokens + ": "(tokens + "}),
    ("rate-limiter", "waitingIsEnough", {"(cost - available + rate - 1) / rate": "(cost - available) / rate"}),
    ("rate-limiter", "noDebt", {'@"available >= cost"': '@"available > 0"'}),
]


class PlantedBugTest(PavaneTest):
    def test_each_protocol_has_two(self):
        for path in sorted((PROTOCOLS / "real").glob("*.scr")):
            self.assertGreaterEqual(sum(name == path.stem for name, _, _ in BUGS), 2, path.name)

    def test_each_is_caught(self):
        for name, broken, edits in BUGS:
            with self.subTest(f"{name}: {broken}"):
                text = (PROTOCOLS / "real" / f"{name}.scr").read_text(encoding="utf-8")
                for right, wrong in edits.items():
                    self.assertEqual(text.count(right), 1, right)
                    text = text.replace(right, wrong)
                report = self.check_json(self.write("p.scr", text.encode()))
                failed = obligations(report, kind="property", verdict="fails")
                self.assertIn(f"property:{broken}", [each["id"] for each in failed], report["errors"])
