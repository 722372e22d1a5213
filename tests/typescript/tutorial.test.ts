// Follows docs/tutorial.md: saves each file, runs each command, and compares the output with the page's.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { launchChromium, startServing, Visitor } from "./support/browser.js";
import { PAVANE, ROOT, temporaryFolder, TOOLING } from "./support/pavane.js";

async function freePort(): Promise<string> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return String(port);
}

const tutorial = readFileSync(join(ROOT, "docs/tutorial.md"), "utf8").replaceAll("8080", await freePort());
const blocks = [...tutorial.matchAll(/([^\n]*)\n\n```(\w+)\n(.*?)(?=```\n)/gs)].map(
  ([, before = "", language, text = ""]) => ({ before, language, text }),
);

const home = temporaryFolder();
const project = join(home, "booking");
const env = { ...process.env, PATH: `${home}:${process.env["PATH"] ?? ""}` };
mkdirSync(project);
symlinkSync(PAVANE, join(home, "pavane"));

/** In place of downloading them, it lends the project this repository's packages. */
function install(commands: string): void {
  const manifest = readFileSync(join(TOOLING, "package.json"), "utf8");
  for (const word of commands.replace(/npm install( -D)?/g, "").trim().split(/\s+/)) {
    assert.ok(manifest.includes(`"${word.replace(/(?<=.)@(.*)/, '": "$1')}`), `${word} is not a package of ours`);
  }
  symlinkSync(join(TOOLING, "node_modules"), join(project, "node_modules"));
}

function run(commands: string, shown: string): void {
  const { status, stdout, stderr } = spawnSync("bash", ["-ec", commands], { cwd: project, env, encoding: "utf8" });
  const output = stdout + stderr;
  const fails = /error/i.test(shown);
  assert.equal(status !== 0, fails, `${commands}${output}`);
  // The page leaves out the stack trace round an error.
  if (fails) assert.ok(`\n${output}`.includes(`\n${shown}`), `${commands} printed ${output}`);
  else if (shown !== "") assert.equal(output, shown);
}

test("the tutorial works as written", async (context) => {
  for (const [index, { before, language, text }] of blocks.entries()) {
    const [, file] = /Save this as `(.*)`:$/.exec(before) ?? [];
    const next = blocks[index + 1];
    if (file !== undefined) writeFileSync(join(project, file), text);
    else if (text.startsWith("npm install")) install(text);
    else if (before.includes("Leave it running")) context.after((await startServing(text, project, env)).stop);
    else if (language === "sh") run(text, next?.language === "text" ? next.text : "");
    else assert.equal(language, "text", `nothing was done with ${text}`);
  }

  const [, button, result] = /press \*\*(.*)\*\*\. The page says \*\*(.*)\*\*/.exec(tutorial) ?? [];
  assert.ok(button !== undefined && result !== undefined);
  const browser = await launchChromium();
  context.after(() => browser.close());
  const guest = new Visitor(await browser.newPage());
  await guest.page.goto(pathToFileURL(join(project, "index.html")).href);
  await guest.presses(button);
  await guest.sees(result);
});
