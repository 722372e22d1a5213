// Runs the program that $PAVANE names, or else build/pavane.
import assert from "node:assert/strict";
import { spawnSync, type SpawnSyncReturns } from "node:child_process";
import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
export const TESTS = join(ROOT, "tests/typescript");
export const TOOLING = join(ROOT, "typescript");
export const GENERATED = join(TESTS, "generated");
export const PAVANE = resolve(process.env["PAVANE"] ?? join(ROOT, "build/pavane"));

/** What generate.ts has written to GENERATED/name. The server is the first role, or as `// server:` says. */
export interface Generated {
  readonly name: string;
  readonly file: string;
  readonly roles: readonly string[];
}

export function pavane(...args: string[]): SpawnSyncReturns<string> {
  const done = spawnSync(PAVANE, args, { encoding: "utf8", maxBuffer: 2 ** 28 });
  if (done.error) throw done.error;
  return done;
}

interface Checked {
  readonly file: string;
  readonly roles: readonly string[];
  readonly verdict: string;
}

export function checkAsync(...paths: string[]): Checked[] {
  const { stdout } = pavane("check", "--async", "--format", "json", ...paths);
  return (JSON.parse(stdout) as { protocols: Checked[] }).protocols;
}

export function generate(file: string, server: string, folder: string, ...more: string[]): void {
  const { status, stdout, stderr } = pavane("generate", file, "--server", server, "-o", folder, ...more);
  assert.equal(status, 0, stdout + stderr);
}

const TEMPORARY = mkdtempSync(join(tmpdir(), "pavane-test-"));
process.on("exit", () => {
  rmSync(TEMPORARY, { recursive: true, force: true });
});

/** It is removed when the process ends. */
export function temporaryFolder(): string {
  return mkdtempSync(join(TEMPORARY, "folder-"));
}

/** The same, where generated code can be imported. */
export function temporaryProject(): string {
  const folder = temporaryFolder();
  symlinkSync(join(TOOLING, "node_modules"), join(folder, "node_modules"));
  writeFileSync(join(folder, "package.json"), JSON.stringify({ type: "module" }));
  return folder;
}

export function assertReplays(protocol: string, log: string): void {
  const { status, stdout, stderr } = pavane("replay", protocol, log);
  assert.equal(status, 0, `${log}: ${stdout}${stderr}`);
}

/** Whether the verifier allows these steps. */
export function allows(protocol: string, steps: readonly object[]): boolean {
  const log = join(TEMPORARY, "steps.jsonl");
  writeFileSync(log, steps.map((step) => `${JSON.stringify(step)}\n`).join(""));
  const { status, stdout, stderr } = pavane("replay", protocol, log);
  assert.ok(status === 0 || status === 1, stdout + stderr);
  return status === 0;
}
