// The grammar, as VS Code's own tokenizer applies it.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { createOnigScanner, createOnigString, loadWASM } from "vscode-oniguruma";
import { INITIAL, parseRawGrammar, Registry } from "vscode-textmate";

const SYNTAX = join(__dirname, "../syntaxes/scribble.tmLanguage.json");
const PROTOCOLS = join(__dirname, "../../../protocols");

const grammar = new Registry({
  onigLib: loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => ({
    createOnigScanner,
    createOnigString,
  })),
  loadGrammar: () => Promise.resolve(parseRawGrammar(readFileSync(SYNTAX, "utf8"), SYNTAX)),
}).loadGrammar("source.scribble");

/** Each token's text and innermost scope. */
async function tokenize(text: string): Promise<[string, string][]> {
  const loaded = await grammar;
  assert.ok(loaded);
  let state = INITIAL;
  return text.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = loaded.tokenizeLine(line, state);
    state = ruleStack;
    return tokens.map(({ startIndex, endIndex, scopes }): [string, string] => [
      line.slice(startIndex, endIndex).trim(),
      scopes.at(-1) ?? "",
    ]);
  });
}

const EXAMPLES: Record<string, Record<string, string>> = {
  "aux global protocol P(role B[N]) {": { "aux global protocol": "storage", P: "entity", B: "entity.name.type" },
  "pay(n: int{n > 0xFF}) from A to B;": { pay: "entity.name.function", int: "support", "0xFF": "constant" },
  "choice at A { } or { }": { "choice at": "keyword.control", or: "keyword.control" },
  "local protocol P at A(self C) projects Q {": { "local protocol": "storage", A: "entity", projects: "keyword" },
  "continue L [n := n + 1e-6];": { continue: "keyword.control", ":=": "keyword.operator", "1e-6": "constant.numeric" },
  [`m() from A to B; @"s = 'a' && n > 1" x`]: { "'a'": "string", "&&": "keyword.operator", x: "source" },
  "injective function hash(s: string): Digest;": { "injective function": "storage", hash: "entity.name.function" },
  "record Money { tags: set<string> }": { record: "storage", Money: "entity.name.type", set: "support.type" },
  "property p: a leads to b if it ends;": { property: "storage", "leads to": "keyword", "if it ends": "keyword" },
  "property p: never a where n > 0 after b;": { never: "keyword", where: "keyword", after: "keyword" },
  "par i in 1..N { }": { par: "keyword.control", in: "keyword.operator", "..": "keyword.operator" },
  "let due = 1; let() from A to B;": { due: "variable" },
  "let() from A to B; record from A to B;": { let: "entity.name.function", record: "entity.name.function" },
  "assert(never: int) from A to B;": { assert: "entity.name.function", "(never:": "source" },
  "(* a (* b *)\n c *) rec L": { c: "comment", rec: "keyword" },
  "(*) rec L\nrec M": { "(*) rec L": "comment", M: "entity" },
  "// pavane: allow well-branched": { "pavane: allow": "keyword" },
  [String.raw`const S = "a\"b"; x`]: { [String.raw`\"`]: "constant.character", "; x": "source" },
};

for (const [text, expected] of Object.entries(EXAMPLES)) {
  test(JSON.stringify(text), async () => {
    const tokens = await tokenize(text);
    for (const [word, scope] of Object.entries(expected)) {
      const found = tokens.find(([token]) => token === word)?.[1];
      assert.ok(found?.startsWith(scope), `${word} is not ${scope} in ${JSON.stringify(tokens)}`);
    }
  });
}

test("no sample leaves a comment, a string or an annotation open", async () => {
  const names = readdirSync(PROTOCOLS, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".scr"));
  assert.ok(names.length > 5);
  for (const name of names) {
    const tokens = await tokenize(`${readFileSync(join(PROTOCOLS, name), "utf8")}\nend`);
    assert.deepEqual(tokens.at(-1), ["end", "source.scribble"], name);
  }
});
