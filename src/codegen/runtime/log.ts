// Conversations as JSON Lines files, which `pavane replay` reads.
import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Step } from "./types.js";

/** Makes `ID.jsonl`, or `ID.2.jsonl` and so on if the id has been used before, and returns what appends to it. */
export function createLog(directory: string, id: string): (step: Step) => void {
  for (let attempt = 1; ; attempt++) {
    const path = join(directory, attempt === 1 ? `${id}.jsonl` : `${id}.${String(attempt)}.jsonl`);
    try {
      writeFileSync(path, "", { flag: "wx", mode: 0o600 });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "EEXIST") continue;
      throw error;
    }
    return (step) => {
      appendFileSync(path, `${JSON.stringify(step)}\n`);
    };
  }
}
