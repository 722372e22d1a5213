// Random runs of the sample protocols and of those in this folder.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { allows, GENERATED, ROOT, TESTS, type Generated } from "./support/pavane.js";
import { loadRoles, playRandomly } from "./support/random-runs.js";

const CONVERSATIONS = 25;
const REAL = join(ROOT, "protocols/real");
const all = JSON.parse(readFileSync(join(GENERATED, "index.json"), "utf8")) as Generated[];

test("every protocol that is not broken on purpose was generated", () => {
  const files = [join(ROOT, "protocols"), join(TESTS, "protocols")].flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: "utf8" })
      .filter((name) => /^(?!broken).*\.(scr|dot)$/.test(name))
      .map((name) => join(folder, name)),
  );
  assert.deepEqual(all.map(({ file }) => file).sort(), files.sort());
});

// A random player would not find a hash, or a string that matches. All of them are compiled and linted, though.
const playable = all.filter(({ file }) => !file.startsWith(REAL) && !readFileSync(file, "utf8").includes("function "));

for (const { name, file } of playable) {
  test(`random runs of ${name} finish, and pavane replay accepts their logs`, async () => {
    const runs = await playRandomly(file, join(GENERATED, name), CONVERSATIONS);
    const logs = runs.filter(({ outcome }) => outcome.completed).map(({ log }) => log);

    const machines = (await loadRoles(join(GENERATED, name))).map(({ machine }) => machine);
    const offers = machines.flatMap(({ states }) => states.flatMap((state) => state.offers));
    const labels = new Set(offers.map(({ label }) => label));
    const taken = new Set(logs.flat().map(({ label }) => label));
    assert.ok(taken.size >= 0.75 * labels.size, `the runs took only ${[...taken].join(", ")}`);

    const [log = []] = logs;
    assert.ok(!allows(file, [...log, ...log.slice(-1)]), "replay accepts a message after the end");
  });
}
