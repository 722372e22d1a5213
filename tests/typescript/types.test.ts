// What the compiler and an editor make of the generated types.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import ts from "typescript";
import { GENERATED, TESTS } from "./support/pavane.js";

const STRICT = { strict: true, skipLibCheck: true, target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.NodeNext };

const PRELUDE = `
import * as C from "./generated/online-wallet/Customer/node.js";
import * as V from "./generated/online-wallet/Vendor/node.js";
import * as S from "./generated/by-value/Sensor/node.js";
import { useVendor, type Views } from "./generated/online-wallet/Vendor/browser.js";
declare const start: C.Start, waiting: C.AwaitGrantedOrRetryOrLocked, done: C.Done;
declare const vendor: V.Start, sensor: S.Start, views: Views;
const at = { url: "", conversation: "" };
const answer = await waiting.receive();
`;

/** Each misuse is one change away from code that compiles. */
const MISUSES: readonly (readonly [name: string, right: string, part: string, wrong: string, error: RegExp])[] = [
  ["another state's send", "start.send.login({ account: 1 })", "login", "pin", /'pin' does not exist/],
  ["another role's send", "start.send.login({ account: 1 })", "login", "granted", /'granted' does not exist/],
  ["a wrong sort", "start.send.login({ account: 1 })", "1", "'1'", /'string' is not assignable to type 'number'/],
  ["a missing field", "start.send.login({ account: 1 })", "account: 1", "", /'account' is missing/],
  ["an extra field", "start.send.login({ account: 1 })", "1", "1, pin: 2", /'pin' does not exist/],
  ["receiving when it must send", "waiting.receive()", "waiting", "start", /'receive' does not exist/],
  ["sending when it must receive", "start.send", "start", "waiting", /'send' does not exist/],
  ["sending when it is done", "start.send", "start", "done", /'send' does not exist/],
  ["a forgotten await", "(await start.send.login({ account: 1 })).send", "await", "", /'send' does not exist/],
  ["another label's payload", "answer.label === 'retry' && answer.payload.left", "retry", "locked", /'left' does not/],
  ["a label that cannot come", "answer.label === 'retry'", "retry", "invoice", /no overlap/],
  [
    "a switch that misses a label",
    "switch (answer.label) { case 'granted': case 'retry': case 'locked': break; default: answer satisfies never }",
    "case 'locked':",
    "",
    /does not satisfy the expected type 'never'/,
  ],
  [
    "forgetting that the conversation may end",
    "const news = await vendor.receive(); if (news.label !== '$end') news.next.send",
    "news.label !== '$end'",
    "true",
    /'send' does not exist on type 'Done'/,
  ],
  [
    "ignoring which branch a value chose",
    "const next = await sensor.send.reading({ degrees: 1 }); if (next.name === 'SendNote') next.send",
    "next.name === 'SendNote'",
    "true",
    /'send' does not exist on type 'AwaitFrost'/,
  ],
  ["stopping early", "C.connect(at, (first) => done)", "=> done", "=> first", /not assignable/],
  [
    "forging the last state",
    "V.connect(at, () => 0 as never)",
    "0 as never",
    "({ name: 'Done', last: { label: '$end' } }) as const",
    /genuine/,
  ],
  ["a value that it has not seen", "start.values.attempt", "attempt", "due", /'due' does not exist/],
  ["changing a loop parameter", "start.values.attempt == 1", "==", "=", /read-only/],
  ["a missing view", "useVendor(at, views)", "views", "views as Omit<Views, 'Done'>", /'Done' is missing/],
  [
    "a view that sends out of turn",
    "useVendor(at, { ...views, SendInvoice: ({ send }) => void send.invoice({ due: 1 }) })",
    "SendInvoice",
    "AwaitGranted",
    /'send' does not exist/,
  ],
];

const snippets = new Map<string, string>();

function snippet(code: string): string {
  const path = join(TESTS, `snippet${String(snippets.size)}.ts`);
  snippets.set(path, PRELUDE + code);
  return path;
}

const editor = ts.createLanguageService({
  getCompilationSettings: () => STRICT,
  getCurrentDirectory: () => TESTS,
  getDefaultLibFileName: ts.getDefaultLibFilePath,
  getScriptFileNames: () => [...snippets.keys()],
  getScriptVersion: () => "1",
  getScriptSnapshot: (path) => ts.ScriptSnapshot.fromString(snippets.get(path) ?? ts.sys.readFile(path) ?? ""),
  fileExists: (path) => snippets.has(path) || ts.sys.fileExists(path),
  readFile: (path) => ts.sys.readFile(path),
});

function textOf(diagnostics: readonly ts.Diagnostic[]): string {
  return diagnostics.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n")).join("\n");
}

function errorsIn(path: string): string {
  return textOf([...editor.getSyntacticDiagnostics(path), ...editor.getSemanticDiagnostics(path)]);
}

for (const [name, right, part, wrong, error] of MISUSES) {
  const [good, bad] = [snippet(right), snippet(right.replace(part, () => wrong))];
  test(`${name} does not compile`, () => {
    assert.equal(errorsIn(good), "");
    assert.match(errorsIn(bad), error);
  });
}

for (const [code, comment] of [
  ["start.send.login", "Requires `100000 <= account && account <= 999999`."],
  ["waiting.receive", "`locked` from Wallet. It guarantees `attempt = 3`."],
  ["answer.label === 'retry' && answer.payload.left", "`left = 3 - attempt && left > 0`"],
  ["declare const shown: Parameters<Views['SendInvoice']>[0]; shown.send.invoice", "Requires `due > 0`."],
] as const) {
  const path = snippet(code);
  test(`an editor shows the assertion on ${code}`, () => {
    const hover = editor.getQuickInfoAtPosition(path, PRELUDE.length + code.length - 1);
    const shown = ts.displayPartsToString(hover?.documentation);
    assert.ok(shown.includes(comment), shown);
  });
}

for (const [target, lib, packages] of [
  ["node", [], ["@types/node", "@types/ws", "undici-types"]],
  ["browser", ["lib.dom.d.ts"], ["@types/react", "csstype"]],
] as const) {
  test(`one role for ${target} compiles with no package of the other target`, () => {
    const files = ts.sys.readDirectory(join(GENERATED, `only-${target}`), [".ts"]);
    const program = ts.createProgram(files, { ...STRICT, lib: ["lib.es2022.d.ts", ...lib], types: [] });
    assert.equal(textOf(ts.getPreEmitDiagnostics(program)), "");
    const paths = program.getSourceFiles().map(({ fileName }) => fileName);
    const used = new Set(paths.flatMap((path) => /node_modules\/((?:@types\/)?[^/]+)/.exec(path)?.slice(1) ?? []));
    assert.deepEqual([...used].filter((name) => name !== "typescript").sort(), packages);
  });
}
