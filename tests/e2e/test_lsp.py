"""pavane lsp, by messages and with Neovim as its client."""
import json
import os
import select
import subprocess

from support import PAVANE, PavaneTest
from test_fix import ACCOUNT, DOT, OVERLAP, RELAY, RETRY, UNTOLD

SHOP = """\
enum Size { small, large }
const MOST = 2 + 1;
global protocol Shop(role Buyer, role Seller, role Bank) {
  /* 🙂é */ order(qty: int{qty > 0}, size: Size) from Buyer to Seller;
  rec Haggle [round<Buyer, Seller>: int = 0] {
    choice at Seller {
      offer(price: int{price > qty}) from Seller to Buyer; @"round < MOST"
      continue Haggle [round := round + 1];
    } or {
      sold(=qty) from Seller to Buyer; @"round = MOST && (size = small || size = Size.large)"
      pay(price: int{price > 0}) from Buyer to Bank;
    }
  }
}
"""
STUCK = SHOP.replace("round = MOST", "round > MOST")
# Its check takes many seconds.
SLOW = """protocol P(role A, role B) { rec L [n: int = 27] {
  m(x: int, y: int, z: int{x * x * x + y * y * y + z * z * z = n * 33 && x > n}) from A to B;
  continue L [n + 1]; } }"""


def position(text, word, skip=0):
    """Of the start of a word, in UTF-16 units."""
    at = -1
    for _ in range(skip + 1):
        at = text.index(word, at + 1)
    line = text[:at].rsplit("\n", 1)[-1]
    return {"line": text.count("\n", 0, at), "character": len(line.encode("utf-16-le")) // 2}


def edited(text, edits):
    lines = [line.encode("utf-16-le") for line in text.split("\n")]

    def offset(place):
        return sum(len(line) + 2 for line in lines[:place["line"]]) + 2 * place["character"]
    units = text.encode("utf-16-le")
    for edit in sorted(edits, key=lambda each: -offset(each["range"]["start"])):
        start, end = offset(edit["range"]["start"]), offset(edit["range"]["end"])
        units = units[:start] + edit["newText"].encode("utf-16-le") + units[end:]
    return units.decode("utf-16-le")


class ServerTest(PavaneTest):
    def setUp(self):
        super().setUp()
        self.server = subprocess.Popen([PAVANE, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        self.addCleanup(lambda: (self.server.kill(), self.server.communicate()))
        self.unread, self.waiting, self.count, self.texts = b"", [], 0, {}
        self.request("initialize", {"rootUri": self.folder.as_uri(), "capabilities": {}})

    def send(self, message):
        body = message if isinstance(message, bytes) else json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))

    def receive(self, wanted):
        while not (found := [message for message in self.waiting if wanted(message)]):
            head, mark, rest = self.unread.partition(b"\r\n\r\n")
            if mark and len(rest) >= (length := int(head.split()[1])):
                self.waiting.append(json.loads(rest[:length]))
                self.unread = rest[length:]
                continue
            self.assertTrue(select.select([self.server.stdout], [], [], 60)[0], self.waiting)
            more = os.read(self.server.stdout.fileno(), 1 << 16)
            self.assertTrue(more, "the server has ended")
            self.unread += more
        self.waiting.remove(found[0])
        return found[0]

    def request(self, method, parameters):
        self.count += 1
        self.send({"id": self.count, "method": method, "params": parameters})
        answer = self.receive(lambda message: message.get("id") == self.count)
        return answer.get("result", answer)

    def uri(self, name):
        return (self.folder / name).as_uri()

    def type(self, text, name="a shop.scr"):
        self.count += 1
        document = {"uri": self.uri(name), "version": self.count}
        if name in self.texts:
            self.send({"method": "textDocument/didChange",
                       "params": {"textDocument": document, "contentChanges": [{"text": text}]}})
        else:
            self.send({"method": "textDocument/didOpen", "params": {"textDocument": {**document, "text": text}}})
        self.texts[name] = text
        return self.count

    def diagnostics(self, version, some=False):
        """With `some`, it passes over the empty list that comes first if a check is slow."""
        return self.receive(lambda message: message.get("params", {}).get("version") == version
                            and (message["params"]["diagnostics"] or not some))["params"]["diagnostics"]

    def ask(self, method, word, skip=0, name="a shop.scr", **more):
        place = position(self.texts[name], word, skip)
        return self.request(f"textDocument/{method}", {"textDocument": {"uri": self.uri(name)}, "position": place,
                                                       "range": {"start": place, "end": place}, **more})

    def test_a_finding_has_its_run_and_goes_when_it_is_mended(self):
        found = self.diagnostics(self.type(STUCK), some=True)
        stuck, = [each for each in found if each["code"] == "temporally-satisfiable"]
        self.assertEqual(stuck["range"]["start"], position(STUCK, "choice"))
        self.assertEqual(stuck["relatedInformation"][0]["location"]["range"]["start"], position(STUCK, "order"))
        self.assertIn("Buyer -> Seller: order(qty = ", stuck["relatedInformation"][0]["message"])
        self.assertEqual(self.diagnostics(self.type(SHOP)), [])

    def test_a_slow_check_blocks_nothing(self):
        self.type(SLOW)
        self.assertEqual(self.ask("documentSymbol", "P")[0]["name"], "P")
        broken = SHOP.replace("qty > 0", "qtty > 0").replace("\n", "\r\n")
        error, = self.diagnostics(self.type(broken))
        self.assertEqual(error["range"], {"start": position(broken, "qtty"), "end": position(broken, " > 0")})
        self.assertTrue(self.diagnostics(self.type(STUCK), some=True))

    def test_an_edit_of_a_module_checks_its_importers_again(self):
        self.write("Lib.scr", "const N = 1;")
        main = self.type('import Lib; protocol P(role A, role B) { m() from A to B; @"N > 0" }')
        self.assertEqual(self.diagnostics(main), [])
        self.type("const N = 0;", "Lib.scr")
        self.assertEqual(self.diagnostics(main, some=True)[0]["severity"], 1)
        self.type("const N = ;", "Lib.scr")
        self.assertIn("Lib.scr:1", self.diagnostics(main, some=True)[0]["message"])
        self.send({"method": "textDocument/didClose", "params": {"textDocument": {"uri": self.uri("Lib.scr")}}})
        self.assertEqual(self.diagnostics(main), [])

    def test_a_local_protocol_is_held_to_its_global_one_as_either_changes(self):
        local = "local protocol Ping at A(role B) { ping(n: int{n > LEAST}) to B; }"
        ping = "const LEAST = 0; global protocol Ping(role A, role B) { ping(n: int{n > LEAST}) from A to B; }"
        version = self.type(local)
        self.assertIn("no global protocol 'Ping'", self.diagnostics(version)[0]["message"])
        self.type(ping, "ping.scr")
        self.assertEqual(self.diagnostics(version), [])
        self.assertEqual(self.ask("definition", "LEAST")[0]["uri"], self.uri("ping.scr"))
        self.assertEqual([each["name"] for each in self.ask("documentSymbol", "Ping")[0]["children"]],
                         ["A", "B", "ping"])
        self.assertIn("ping(n", self.ask("hover", "ping")["contents"]["value"])
        self.assertEqual({each["label"] for each in self.ask("completion", "B; }")}, {"A", "B"})
        self.type(ping.replace("n > LEAST", "n > 1"), "ping.scr")
        found, = self.diagnostics(version, some=True)
        self.assertIn("this A may send ping(n = 1)", found["message"])
        self.assertEqual(found["range"]["start"], position(local, "ping"))
        self.assertEqual(self.ask("codeAction", "ping", context={"diagnostics": []}), [])
        self.type(local.replace("LEAST", "LAEST"))
        fix, = self.ask("codeAction", "LAEST", context={"diagnostics": []})
        self.assertEqual(fix["title"], "Change to 'LEAST'")

    def test_hover(self):
        self.type(SHOP)
        for word, skip, parts in [("qty", 2, ["qty: int", "Known to Buyer and Seller", "Not known to Bank"]),
                                  ("size", 0, ["size: Size"]), ("offer", 0, ["Enabled when", "round"]),
                                  ("Haggle", 1, ["Inferred invariant", "round"]), ("MOST", 1, ["// 3"])]:
            for part in parts:
                self.assertIn(part, self.ask("hover", word, skip)["contents"]["value"])
        self.assertIsNone(self.ask("hover", "choice"))

    def test_definitions_and_references(self):
        self.type(SHOP)
        for word, skip, declared in [("qty", 3, 0), ("price", 1, 0), ("price", 3, 2), ("Bank", 1, 0), ("Haggle", 1, 0),
                                     ("round", 2, 0), ("MOST", 2, 0), ("small", 1, 0), ("large", 1, 0), ("Size", 2, 0)]:
            found, = self.ask("definition", word, skip)
            self.assertEqual(found["range"]["start"], position(SHOP, word, declared), word)
        for word, count in {"qty": 4, "price": 2, "round": 5, "Seller": 6, "Size": 3}.items():
            self.assertEqual(len(self.ask("references", word, context={"includeDeclaration": True})), count, word)
        shop = self.ask("documentSymbol", "Shop")[2]
        self.assertEqual([each["name"] for each in shop["children"]],
                         ["Buyer", "Seller", "Bank", "order", "Haggle", "offer", "sold", "pay"])

    def test_rename(self):
        self.type(SHOP)
        for word in ("qty", "Seller", "round", "Size", "Haggle", "small"):
            edits = self.ask("rename", word, newName="né")["changes"][self.uri("a shop.scr")]
            self.assertEqual(edited(SHOP, edits), SHOP.replace(word, "né"))
        for name, words in {"size": "already", "MOST": "already", "a b": "not a name"}.items():
            self.assertIn(words, self.ask("rename", "qty", newName=name)["error"]["message"])

    def test_rename_follows_a_variable_through_joins_loops_and_calls(self):
        for body in ['choice at A { a(x: int) SEND } or { b(x: int) SEND } c() SEND @"x > 0"',
                     'a(x: int) SEND rec L { b() SEND @"x > 0" c(x: int) SEND continue L; }',
                     'a(x: int) SEND do Q(A, B); } aux protocol Q(role A, role B) { b() SEND @"x > 0"',
                     "property p: never a where x > 0; a(x: int) SEND"]:
            text = f"protocol P(role A, role B) {{ {body} }}".replace("SEND", "from A to B;")
            self.type(text)
            edits = self.ask("rename", "x:", newName="y")["changes"][self.uri("a shop.scr")]
            self.assertEqual(edited(text, edits), text.replace("x:", "y:").replace("x >", "y >"))

    def test_rename_reaches_files_that_are_not_open(self):
        texts = {"Lib.scr": "const N = 1;", "other.scr": "import Lib; const M = Lib.N + N;", "own.scr": "const N = 2;"}
        for name, text in texts.items():
            self.write(name, text)
        self.type("import Lib; const K = N;")
        self.assertEqual(self.ask("definition", "N")[0]["uri"], self.uri("Lib.scr"))
        changes = self.ask("rename", "N", newName="Z")["changes"]
        self.assertEqual({uri.rsplit("/")[-1]: len(edits) for uri, edits in changes.items()},
                         {"Lib.scr": 1, "other.scr": 2, "a%20shop.scr": 1})

    def test_completion_in_a_file_that_does_not_parse(self):
        start = SHOP[:SHOP.index("continue")]
        for typed, offered, absent in [("m() from ", "Bank", "qty"), ("continue Ha", "Haggle", "Bank"),
                                       ("m(x: ", "Size", "qty"), ("m(x: int{x > ", "price", "Bank"),
                                       ("m(s = Size.", "small", "qty"), ("", "choice", "Bank")]:
            self.type(start + typed + "§")
            labels = [item["label"] for item in self.ask("completion", "§")]
            self.assertIn(offered, labels, typed)
            self.assertNotIn(absent, labels, typed)

    def test_formatting_and_spelling_fixes(self):
        self.type(SHOP.replace("  choice at Seller {", "choice at Seller{"))
        self.assertIn("\n    choice at Seller {\n", edited(self.texts["a shop.scr"], self.ask("formatting", "Shop")))
        for right, wrong in {"to Bank": "to Bnak", "round := round": "round = round", "=qty": "qty",
                             "Size.large": "Size.lrage", "+ 1];": "+ 1]", "&&": "and",
                             "size: Size": "size: Szie"}.items():
            text = SHOP.replace(right, wrong)
            self.type(text)
            line = text.split("\n")[SHOP.count("\n", 0, SHOP.index(right))]
            fixes = self.ask("codeAction", line, context={"diagnostics": []})
            self.assertIn(SHOP, [edited(text, fix["edit"]["changes"][self.uri("a shop.scr")]) for fix in fixes], wrong)

    def test_a_repair_is_a_quick_fix(self):
        text = """protocol P(role A, role B) { m(x: int) from A to B;
            choice at B { up() from B to A; @"x > 0" } or { down() from B to A; @"x < 0" } }"""
        self.type(text)
        best = self.ask("codeAction", "choice", context={"diagnostics": []})[0]
        mended = edited(text, best["edit"]["changes"][self.uri("a shop.scr")])
        self.assertEqual(self.check_json("-", stdin=mended)["verdict"], "verified")

    def test_each_kind_of_repair_is_offered_at_its_diagnostic(self):
        for text in (RETRY.replace(">= 3", "> 3"), RETRY.replace("tries < 3", "tries <= 3"), ACCOUNT, RELAY, UNTOLD,
                     OVERLAP, RETRY.replace(">= 3", "> 3").replace("again()", "/* 🙂 */ again()").replace("\n", "\r\n"),
                     DOT):
            with self.subTest(text):
                name = "a.dot" if text is DOT else "a.scr"
                found = next(each for each in self.diagnostics(self.type(text, name), some=True)
                             if each["severity"] == 1)
                best = self.request("textDocument/codeAction", {
                    "textDocument": {"uri": self.uri(name)}, "range": found["range"],
                    "context": {"diagnostics": [found], "only": ["quickfix"]}})[0]
                self.assertEqual((best["kind"], best["diagnostics"][0]["message"]), ("quickfix", found["message"]))
                mended = edited(text, best["edit"]["changes"][self.uri(name)])
                self.assertEqual(self.check_json(self.write(name, mended.encode()))["verdict"], "verified")

    def test_a_malformed_message_gets_an_error(self):
        for body, code in {b"{": -32700, b"\xff": -32700, b"[" * 100_000: -32700, b"[]": -32600,
                           b'{"id": null, "method": 3}': -32600}.items():
            self.send(body)
            self.assertEqual(self.receive(lambda message: "error" in message)["error"]["code"], code)
        self.server.stdin.write(b"Content-Length: many\r\n\r\n{}")
        self.assertEqual(self.receive(lambda message: "error" in message)["error"]["code"], -32700)
        self.send({"method": "textDocument/didOpen", "params": 1})
        self.assertEqual(self.request("nothing", {})["error"]["code"], -32601)
        self.assertEqual(self.request("textDocument/hover", {"position": "here"})["error"]["code"], -32602)
        self.assertIsNone(self.request("shutdown", None))
        self.send({"method": "exit"})
        self.assertEqual(self.server.wait(30), 0)


# Neovim 0.7, which Debian 12 has, lacks vim.lsp.start.
CLIENT = """
local client = vim.lsp.start_client({ name = "pavane", cmd = { os.getenv("PAVANE"), "lsp" }, root_dir = "." })
vim.lsp.buf_attach_client(0, client)
local function await(count) assert(vim.wait(60000, function() return #vim.diagnostic.get(0) == count end), count) end
await(1)
local found = vim.diagnostic.get(0)[1]
assert(vim.fn.getline(found.lnum + 1):sub(found.col + 1, found.end_col) == "qtty")
vim.api.nvim_buf_set_text(0, found.lnum, found.col, found.lnum, found.end_col, { "qty" })
await(0)
vim.api.nvim_win_set_cursor(0, { found.lnum + 1, found.col })
local asked = vim.lsp.util.make_position_params()
asked.newName = "count"
local answers = vim.lsp.buf_request_sync(0, "textDocument/rename", asked, 60000)
vim.lsp.util.apply_workspace_edit(answers[client].result, "utf-16")
vim.cmd("write")
"""


class NeovimTest(PavaneTest):
    def test_an_error_is_mended_and_a_name_changed(self):
        path = self.write("shop.scr", SHOP.replace("qty > 0", "qtty > 0").encode())
        self.write("client.lua", CLIENT)
        homes = {f"XDG_{kind}_HOME": str(self.folder) for kind in ("CACHE", "DATA", "STATE")}
        done = subprocess.run(["nvim", "--headless", "--clean", "-n", path, "+luafile client.lua", "+qall!"],
                              cwd=self.folder, env={**os.environ, **homes, "PAVANE": PAVANE}, stdin=subprocess.DEVNULL,
                              capture_output=True, text=True, timeout=200, check=True)
        self.assertEqual(path.read_text(encoding="utf-8"), SHOP.replace("qty", "count"), done.stderr)
