"""Scribble's local protocols. tests/differential compares `conform` on them with the views of random protocols."""
import json

from support import PavaneTest, obligations

SHOP = """\
module shop;
const MOST = 100;
enum Size { small, large }
record Item { size: Size, qty: int{qty > 0} }
function price(item: Item): int = item.size = small ? item.qty : 2 * item.qty;
global protocol Shop(role Client, role Server, role Bank) {
  rec Orders [spent<Client, Server>: int = 0] {
    choice at Client {
      order(item: Item{item.qty <= MOST}) from Client to Server;
      bill(total = price(item)) from Server to Client;
      continue Orders [spent + total];
    } or {
      done() from Client to Server;
      charge(sum = spent) from Server to Bank;
    }
  }
}
"""
CLIENT = """\
local protocol Shop at Client(role Server) {
  rec Orders {
    choice at Client {
      order(item: Item{item.qty <= MOST && item.size = small}) to Server;
      bill(total: int) from Server;
      continue Orders;
    } or {
      done() to Server;
    }
  }
}
"""
GREEDY = CLIENT.replace("<= MOST", "<= MOST + 1")
PING = "global protocol Ping(role A, role B) { ping(n: int{n > 0}) from A to B; pong(m = n) from B to A; }\n"
PINGER = "ping(n: int{n > 5}) to B; pong(int) from B;"


class LocalTest(PavaneTest):
    def conform(self, protocol, local, *flags, status=None):
        return json.loads(self.pavane("conform", self.write("global.scr", protocol), self.write("local.scr", local),
                                      "--format", "json", *flags, status=status).stdout)

    def fault(self, protocol, local, *flags):
        found, = obligations(self.conform(protocol, local, *flags, status=1), verdict="fails", severity="error")
        return found


class ConformTest(LocalTest):
    def test_it_may_send_less_and_accept_more_in_the_declarations_of_the_global_protocol(self):
        self.assertEqual(self.conform(SHOP, CLIENT, status=0)["protocols"][0]["name"], "Shop at Client")
        self.conform(SHOP, "import global; " + CLIENT, status=0)
        self.conform(SHOP, "const FEW = MOST / 2; " + CLIENT.replace("MOST", "FEW"), status=0)
        self.conform(SHOP, CLIENT, "-D", "MOST=500", status=0)
        self.conform(SHOP, "const MOST = 500; " + CLIENT, status=1)

    def test_a_function_without_a_body_is_the_same_function(self):
        protocol = """function hash(text: string): Digest; global protocol P(role A, role B) {
            commit(d: Digest) from B to A; open(s: string, h = hash(s)) from A to B; }"""
        local = "local protocol P at A(role B) { commit(Digest) from B; open(s: string, h = hash(s)) to B; }"
        self.conform(protocol, local, status=0)
        self.assertEqual(self.check_json(self.write("both.scr", protocol + local))["verdict"], "verified")
        self.assertIn("may send open", self.fault(protocol, local.replace("hash(s)", 'hash("a")'))["message"])

    def test_the_global_protocol_may_be_drawn(self):
        self.write("ping.dot", 'digraph Ping { a -> b [label="A -> B: ping(n: int{n > 0})"]; }')
        self.write("a.scr", "local protocol Ping at A(role B) { ping(n = 0) to B; }")
        self.pavane("conform", "ping.dot", "a.scr", status=1)
        self.assertEqual(self.check_json("a.scr")["verdict"], "violated")

    def test_each_kind_of_break_has_its_line(self):
        for local, message, line in (
                (GREEDY, "this Client may send order(item = Item { size: Size.small, qty: 101 })", 4),
                (CLIENT.replace("total: int", "total: int{total < 9}"), "the protocol may deliver bill(total = ", 5),
                (CLIENT.replace("continue Orders;", ""), "this Client has nothing to send", 1),
                (CLIENT.replace("done() to Server;", "done() to Server; bye() from Server;"), "has more to do", 8)):
            with self.subTest(message):
                found = self.fault(SHOP, local)
                self.assertIn(message, found["message"])
                self.assertEqual(found["line"], line)

    def test_every_header(self):
        for header in ("Ping at A(role B)", "Ping at A(role A, role B)", "Ping_A(self A, role B)",
                       "Ping_A(role B, role A)", "Mine(role B, self A) projects Ping",
                       "Mine at A projects some.module.Ping(role A, role B)"):
            with self.subTest(header):
                both = PING + PING.replace("Ping", "Other").replace("> 0", "> 9")
                self.conform(both, f"local protocol {header} {{ {PINGER} }}", status=0)
                self.conform(both, f"local protocol {header} {{ {PINGER} }}", "--protocol", "Other", status=1)

    def test_a_file_may_have_several_roles(self):
        both = f"local protocol Ping at A(role B) {{ {PINGER} }} local protocol Ping at B(role A) {{ }}"
        self.assertEqual([each["verdict"] for each in self.conform(PING, both)["protocols"]], ["verified", "violated"])
        self.conform(PING, both, "--role", "A", status=0)
        self.assertIn("no local protocol of 'C'", self.conform(PING, both, "--role", "C")["errors"][0]["message"])

    def test_a_role_that_may_be_left_out_needs_an_empty_branch(self):
        bank = "local protocol Shop at Bank(role Client, role Server) {{ {} }}"
        self.assertIn("has more to do", self.fault(SHOP, bank.format("charge(int) from Server;"))["message"])
        self.conform(SHOP, bank.format("choice at Client { charge(int) from Server; } or { }"), status=0)
        self.conform(SHOP, bank.format("rec L { choice at Client { continue L; } or { charge(int) from Server; } }"),
                     status=0)

    def test_the_forms_of_scribble_java(self):
        protocol = """module app.Login; data <java> "java.lang.String" from "rt.jar" as Text;
            explicit global protocol Login(role C, role S) {
              connect C to S; do Ask<name(Text)>(S, C); disconnect C and S; again() connect S to C; }
            aux global protocol Ask<sig M>(role Asker, role Teller) {
              choice at Asker { M from Asker to Teller; (Text) from Teller to Asker; do Ask<M>(Asker, Teller); }
              or { stop() from Asker to Teller; } }"""
        local = """explicit local protocol Login_S(role C, self S) projects app.Login.Login {
              () accept C; do Ask_Asker<name(app.Login.Text)>(self, C); disconnect C; again() request C; }
            aux local protocol Ask_Asker<sig M>(self Asker, role Teller) projects app.Login.Ask {
              choice at self { M to Teller; (Text) from Teller; do Ask_Asker<M>(self, Teller); }
              or { stop() to Teller; } }"""
        self.conform(protocol, local, status=0)
        self.conform(protocol, local.replace("() accept C", "connect from C").replace("request", "connect"), status=0)
        self.assertIn("may deliver connect", self.fault(protocol, local.replace("() accept C;", ""))["message"])

    def test_the_forms_of_nuscr(self):
        protocol = """global protocol Sale(role A, role B, role C) { rec L [n<A>: int = 0] {
            cost(c: int{c > 9}) from A to B; choice at B { price(p: int{p > c}) from B to C; continue L [n + 1]; }
            or { bye() from B to C; } } }"""
        local = """rec L [(silent) n<A>: int = 0] {
            (silent) c((c:int{c > 9}));
            choice at B { price(p: (p:int{p > c})) from B; continue L; } or { bye() from B; (end) } }"""
        self.conform(protocol, local, "--role", "C", status=0)
        found = self.fault(protocol, local.replace("c > 9", "c > 10"), "--role", "C")
        self.assertIn("may deliver price(p = 11)", found["message"])
        self.assertIn("--role", self.conform(protocol, local, status=2)["errors"][0]["hint"])
        self.conform(PING, PINGER + "\nend", "--role", "A", status=0)

    def test_a_member_of_a_family(self):
        protocol = "global protocol Poll(role Chair, role W[3]) { ask() from Chair to W[*]; yes() from W[2] to Chair; }"
        self.conform(protocol, "local protocol Poll at Chair(role W[3]) { ask() to W[*]; yes() from W[2]; }", status=0)
        member = "ask() from Chair; yes() to Chair;"
        for index, status in ((2, 0), (3, 1)):
            self.conform(protocol, f"local protocol Poll at W[{index}](role Chair) {{ {member} }}", status=status)
            self.conform(protocol, member, "--role", f"W[{index}]", status=status)

    def test_input_errors(self):
        def local(body):
            return f"local protocol Ping at A(role B, role C) {{ {body} }}"
        for text, message in (
                (local("m() from B to C;"), "takes no part in this message"),
                (local("m() to A;"), "cannot send to itself"), (local("m() to D;"), "'D' is not a role"),
                (local("m() too B;"), "expected 'to'"), (local("m() to B; assert true;"), "cannot have 'assert'"),
                (local("m() to B; property p: ends;"), "cannot have 'property'"),
                (local("choice at A { m() to B; } or { }"), "this branch has no message"),
                (local("choice at A { m() from B; }"), "its sender is 'B'"),
                (local("choice at B { m() from B; end } n() to B;"), "more follows this 'end'"),
                (local("m() to B; do Ping(B, A, C);"), "no local protocol 'Ping' for the part that 'A' plays"),
                (PING + local("do Ping(A, B);").replace("Ping at", "Ping_A at"), "cannot call the global protocol"),
                (local("") + local(""), "declared twice"), ("local protocol Ping(role A) { }", "whose it is"),
                ("local protocol Ping at A(self B) { }", "already the local protocol of 'A'"),
                ("local protocol Ping at Z(role B) { }", "has no role 'Z'"), (PING, "no local protocol"),
                ("locl protocol Ping at A(role B) { }", "expected 'local'")):
            with self.subTest(text):
                self.assertIn(message, self.conform(PING, text, status=2)["errors"][0]["message"])

    def test_a_global_protocol_has_none_of_these_forms(self):
        for old, new, message in (("from A to B", "to B", "expected 'connect' or 'from', found 'to'"),
                                  ("from A to B", "from A", "expected 'to', found ';'"),
                                  ("to A;", "to A; disconnect A;", "expected 'and'"),
                                  ("to A;", "to A; end", "'end' belongs in a local protocol"),
                                  ("to A;", "to A; (silent) x(int);", "belongs in a local protocol"),
                                  ("= n) from B to A;", "= n) from B to A; rec L [(silent) k: int = 0] { }",
                                   "belongs in a local protocol"),
                                  ("role A", "self A", "belongs in a local protocol")):
            with self.subTest(new):
                self.assertIn(message, self.check_json("-", stdin=PING.replace(old, new))["errors"][0]["message"])

    def test_their_keywords_are_still_names(self):
        report = self.check_json("-", stdin="""enum E { start, end } global protocol local(role self, role accept) {
            request(projects: E{projects in {end}}, silent: int) from self to accept; (silent) from accept to self;
            end() from self to accept; (end) from accept to self; accept from self to accept; }""")
        self.assertEqual(report["verdict"], "verified")

    def test_every_format(self):
        self.conform(SHOP, GREEDY.replace("rec Orders {", "(silent) x(int); rec Orders {"))
        for form in ("text", "sarif", "junit", "html"):
            text = self.pavane("conform", "global.scr", "local.scr", "--format", form, status=1).stdout
            self.assertIn("may send order", text)
            self.assertNotIn("another role", text)
            self.assertNotIn("is not drawn", text)


class CheckTest(LocalTest):
    def verdicts(self, *arguments):
        return {each["name"]: each["verdict"] for each in self.check_json(*arguments)["protocols"]}

    def test_in_the_same_file(self):
        self.write("all.scr", SHOP + GREEDY)
        self.assertEqual(self.verdicts("all.scr"), {"Shop": "verified", "Shop at Client": "violated"})
        self.assertEqual(self.verdicts("all.scr", "--suggest"), {"Shop": "verified", "Shop at Client": "violated"})

    def test_in_the_same_folder(self):
        self.write("api/shop.scr", SHOP)
        self.write("api/client.scr", CLIENT)
        self.assertEqual(self.verdicts("api"), {"Shop at Client": "verified", "Shop": "verified"})
        self.assertEqual(self.verdicts("api/client.scr", "-D", "MOST=7"), {"Shop at Client": "verified"})

    def test_among_the_inputs_or_in_a_module(self):
        self.write("api/shop.scr", SHOP)
        self.write("app/client.scr", GREEDY)
        self.assertEqual(self.verdicts(".", "--protocol", "Shop"), {"Shop": "verified", "Shop at Client": "violated"})
        for text in ("import shop; " + GREEDY, GREEDY.replace("Server) {", "Server) projects shop.Shop {")):
            self.write("app/client.scr", text)
            self.assertEqual(self.verdicts("app", "-I", "api"), {"Shop at Client": "violated"})

    def test_the_nearest_is_meant_and_two_as_near_are_an_error(self):
        for folder, least in (("v1", 0), ("v2", 9)):
            self.write(f"{folder}/ping.scr", PING.replace("> 0", f"> {least}"))
            self.write(f"{folder}/a.scr", f"local protocol Ping_A(self A, role B) {{ {PINGER} }}")
        report = self.check_json(".")
        broken = [each["file"] for each in report["protocols"] if each["verdict"] != "verified"]
        self.assertEqual(broken, ["./v2/a.scr"])
        (self.folder / "v2/a.scr").rename(self.folder / "a.scr")
        self.assertIn("both './v1/ping.scr' and './v2/ping.scr'", self.check_json(".")["errors"][0]["message"])

    def test_with_no_global_protocol_it_is_read_and_not_checked(self):
        self.write("a.scr", f"local protocol Ping_A(self A, role B) {{ {PINGER} }}")
        self.assertIn("a.scr:1:16: warning: this local protocol is not checked, since no global protocol 'Ping' or "
                      "'Ping_A' was found", self.pavane("check", "a.scr", status=0).stdout)
        self.write("b.scr", "local protocol P at A(role B) { m(x: int{y > 0}) to B; }")
        self.assertIn("unknown variable 'y'", self.pavane("check", "b.scr", status=2).stdout)

    def test_a_broken_global_protocol_does_not_let_it_pass(self):
        self.write("a.scr", f"local protocol Ping at A(role B) {{ {PINGER} }}")
        for text in (PING.replace("n > 0", "k > 0"), PING.replace(";", ""), PING.replace("global ", "")[:-3]):
            self.write("ping.scr", text)
            self.assertIn("its global protocol 'Ping' has an error", self.check_json("a.scr")["errors"][0]["message"])

    def test_over_a_network(self):
        self.write("p.scr", """global protocol P(role A, role B, role C) { a() from A to B; c() from C to B; }
            local protocol P at B(role A, role C) { choice at A { a() from A; c() from C; } or { c() from C; } }""")
        self.assertEqual(self.verdicts("p.scr"), {"P": "verified", "P at B": "verified"})
        self.assertEqual(self.verdicts("p.scr", "--async"), {"P": "verified", "P at B": "violated"})


class OtherCommandsTest(LocalTest):
    def test_fmt(self):
        neat = ("local protocol P at A projects m.P(self A, role B) {\n  (silent) x(int{x > 0});\n"
                "  rec L [(silent) n: int = 0] {\n    () accept B;\n    m(y: int) to B; @\"y > x\"\n    disconnect B;\n"
                "    (end)\n  }\n}\n")
        self.assertEqual(self.pavane("fmt", "-", stdin=" ".join(neat.split()), status=0).stdout, neat)

    def test_fix_mends_the_global_protocol_and_counts_the_local_one(self):
        stuck = """global protocol P(role A, role B) { m(x: int) from A to B;
            choice at B { up() from B to A; @"x > 0" } or { down() from B to A; @"x < 0" } }
            local protocol P at A(role B) { m(x = 1) to B; up() from B; }"""
        self.pavane("fix", self.write("p.scr", stuck), status=0)
        self.assertIn("local protocols get no repairs",
                      self.pavane("fix", self.write("p.scr", stuck.replace("up() from B;", "")), status=1).stderr)

    def test_commands_that_need_a_global_protocol(self):
        self.write("client.scr", CLIENT)
        self.assertIn("only local protocols", self.pavane("graph", "client.scr", status=2).stderr)
        self.write("shop.scr", SHOP)
        self.pavane("diff", ".", ".", status=0)
