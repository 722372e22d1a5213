// Random runs of random protocols. SEEDS sets how many of each family there are, and FIRST_SEED the first.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, parse } from "node:path";
import { test } from "node:test";
import { checkAsync, generate, temporaryFolder, temporaryProject, TESTS } from "./support/pavane.js";
import { playRandomly } from "./support/random-runs.js";

const { FIRST_SEED = "0", SEEDS = "12" } = process.env;
const CONVERSATIONS = 6;
/** Most random protocols are broken, and only some of those are played, with --force. */
const BROKEN_ONE_IN = 4;

const sources = temporaryFolder();
execFileSync("python3", ["-B", join(TESTS, "random_protocols.py"), sources, FIRST_SEED, SEEDS]);
const protocols = checkAsync(sources);

const output = temporaryProject();

test("some are verified and some are not", () => {
  assert.equal(new Set(protocols.map(({ verdict }) => verdict === "verified")).size, 2);
});

for (const [index, { file, roles, verdict }] of protocols.entries()) {
  const verified = verdict === "verified";
  if (!verified && index % BROKEN_ONE_IN !== 0) continue;
  test(`${parse(file).name}, which is ${verdict}`, async (context) => {
    const folder = join(output, parse(file).name);
    try {
      generate(file, roles[index % roles.length] ?? "", folder, "--target", "node", "--force");
      await playRandomly(file, folder, CONVERSATIONS, verified);
    } catch (error) {
      context.diagnostic(readFileSync(file, "utf8"));
      throw error;
    }
  });
}
