// Headless Chromium, and programs that serve pages for it on loopback.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { chromium, type Browser, type Page } from "playwright-core";
import { PAVANE } from "./pavane.js";

export function launchChromium(): Promise<Browser> {
  const executablePath = process.env["CHROMIUM"] ?? "/usr/bin/chromium";
  assert.ok(existsSync(executablePath), `there is no ${executablePath}: install Chromium, or set CHROMIUM`);
  return chromium.launch({ executablePath });
}

export interface Running {
  /** The first address on loopback that it printed. */
  readonly url: string;
  readonly stop: () => Promise<void>;
}

/** Runs a shell command until it is stopped, with all that it starts. */
export async function startServing(command: string, cwd: string, env: object = {}): Promise<Running> {
  const child = spawn("bash", ["-ec", command], {
    cwd,
    env: { ...process.env, PAVANE, ...env },
    detached: true,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(child, "exit");
  const kill = (): void => {
    if (child.pid !== undefined && child.exitCode === null && child.signalCode === null) process.kill(-child.pid);
  };
  process.on("exit", kill);
  for await (const line of createInterface(child.stdout)) {
    const [url] = /(?:http|ws):\/\/127\.0\.0\.1:\d+\/?/.exec(line) ?? [];
    if (url === undefined) continue;
    child.stdout.resume();
    const stop = async (): Promise<void> => {
      kill();
      await exited;
    };
    return { url, stop };
  }
  throw new Error(`${command} ended without printing its address`);
}

/** A page as its user handles it. */
export class Visitor {
  readonly page: Page;

  constructor(page: Page) {
    this.page = page;
  }

  async sees(text: string): Promise<void> {
    await this.page.locator("#root").getByText(text).first().waitFor();
  }

  async presses(name: string): Promise<void> {
    await this.page.getByRole("button", { name, exact: true }).click();
  }

  async submits(fields: Readonly<Record<string, number>>, button: string): Promise<void> {
    for (const [label, value] of Object.entries(fields)) await this.page.getByLabel(label).fill(String(value));
    await this.presses(button);
  }

  /** Only if $SCREENSHOTS names a folder. */
  async photographs(name: string): Promise<void> {
    const folder = process.env["SCREENSHOTS"];
    if (folder !== undefined) await this.page.screenshot({ path: join(folder, `${name}.png`), fullPage: true });
  }
}
