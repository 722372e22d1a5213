// The extension's own code, with the real program, and with stand-ins for VS Code and its language client.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, test } from "node:test";
import { runInThisContext } from "node:vm";
import { transformSync } from "esbuild";

const HERE = join(__dirname, "..");
const PAVANE = resolve(process.env["PAVANE"] ?? join(HERE, "../../build/pavane"));
const folder = mkdtempSync(join(tmpdir(), "pavane-test-"));
after(() => {
  rmSync(folder, { recursive: true });
});

const editor = new EventEmitter();
const listen = (event: string) => (listener: (...what: unknown[]) => void) => {
  editor.on(event, listener);
  return { dispose: () => editor.off(event, listener) };
};
const document = { fileName: join(folder, "-p.scr"), uri: { scheme: "file" }, isDirty: false };
const settings = { path: PAVANE };
const servers: unknown[] = [];
const webview = {
  set html(page: string) {
    editor.emit("page", page);
  },
};
const modules: Partial<Record<string, object>> = {
  vscode: {
    ViewColumn: { Beside: -2 },
    commands: { registerCommand: (name: string, run: () => void) => listen(name)(run) },
    window: {
      activeTextEditor: { document },
      createWebviewPanel: () => ({ webview, onDidDispose: listen("closed") }),
      showErrorMessage: (message: string) => editor.emit("complaint", message),
    },
    workspace: {
      getConfiguration: () => ({ get: () => settings.path }),
      createFileSystemWatcher: () => ({}),
      onDidSaveTextDocument: listen("saved"),
      onDidChangeConfiguration: listen("configured"),
    },
  },
  "vscode-languageclient/node": {
    LanguageClient: function (_id: string, _name: string, server: object) {
      return { start: () => servers.push(server), isRunning: () => false };
    },
  },
};

const loaded = { exports: {} as { activate: (context: object) => Promise<void> } };
const { code } = transformSync(readFileSync(join(HERE, "src/extension.ts"), "utf8"), { loader: "ts", format: "cjs" });
const load = runInThisContext(`(module, require) => { ${code} }`) as (module: object, find: unknown) => void;
load(loaded, (name: string) => modules[name] ?? (module.require(name) as object));

function save(assertion: string): void {
  writeFileSync(document.fileName, `global protocol P(role A, role B) { m(x: int{${assertion}}) from A to B; }`);
  editor.emit("saved", document);
}

test("it starts the server, and its report follows each save until it is closed", async () => {
  await loaded.exports.activate({ subscriptions: [] });
  assert.deepEqual(servers, [{ command: PAVANE, args: ["lsp"] }]);
  save("x > 0");
  editor.emit("pavane.showReport");
  assert.match(String(await once(editor, "page")), /<title>Pavane: verified/);
  save("x > x");
  assert.match(String(await once(editor, "page")), /<title>Pavane: violated/);
  settings.path = join(folder, "missing");
  save("x > 0");
  assert.match(String(await once(editor, "complaint")), /made no report.*ENOENT/);
  editor.emit("closed");
  assert.equal(editor.listenerCount("saved"), 0);
});

test("the package has all that its manifest names", () => {
  const listing = execFileSync("python3", ["-m", "zipfile", "-l", join(HERE, "pavane.vsix")], { encoding: "utf8" });
  const named = readFileSync(join(HERE, "package.json"), "utf8").matchAll(/"(?:main|path|configuration)": "(.*?)"/g);
  const paths = Array.from(named, ([, path = ""]) => `extension/${path}`);
  assert.equal(paths.length, 3);
  for (const path of paths) assert.ok(listing.includes(path), path);
});
