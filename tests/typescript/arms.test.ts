// The arms of a `par`, run at once, and a family that shares one module.
import assert from "node:assert/strict";
import { EventEmitter, once } from "node:events";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { build } from "esbuild";
import * as Coord from "./generated/commit/Coord/node.js";
import * as P from "./generated/commit/P/node.js";
import * as Hub from "./generated/triangle/Hub/node.js";
import { launchChromium, Visitor } from "./support/browser.js";
import { assertHas, RawClient, startServer } from "./support/harness.js";
import { allows, generate, GENERATED, temporaryFolder, temporaryProject, TESTS } from "./support/pavane.js";

const COMMIT = join(TESTS, "protocols/commit.scr");

function coordinator(onVote: (voter: string) => void = () => undefined) {
  return async (start: Coord.Start): Promise<Coord.Done> => {
    const voting = await start.sendAll.prepare({ tx: 7 });
    const votes = await Promise.all(
      voting.arms.map(async (arm) => {
        const vote = await arm.receive();
        onVote(vote.from);
        return vote;
      }),
    );
    const deciding = voting.join(votes.map(({ next }) => next));
    const agreed = votes.every(({ payload }) => payload.v === "Yes");
    assert.deepEqual([deciding.can.commit(), deciding.values["v[2]"]], [agreed, votes[1]?.payload.v]);
    const closing = await (agreed ? deciding.sendAll.commit() : deciding.sendAll.abort());
    return closing.join(await Promise.all(closing.arms.map(async (arm) => (await arm.receive()).next)));
  };
}

function participant(v: P.Vote, turn: Promise<unknown>) {
  return async (start: P.Start): Promise<P.Done> => {
    const { payload, next } = await start.receive();
    assert.equal(payload.tx, 7);
    await turn;
    return (await (await next.send.vote({ v })).receive()).next.send.ack();
  };
}

for (const [votes, decision] of [
  [["Yes", "Yes", "Yes"], "commit"],
  [["Yes", "No", "Yes"], "abort"],
] as const) {
  test(`three participants ${decision}, and the last votes first`, async (context) => {
    const heard = new EventEmitter();
    const server = await startServer(context, Coord.serve, coordinator((voter) => heard.emit(voter)));
    await Promise.all(
      votes.map((vote, index) => {
        const turn = index === 2 ? Promise.resolve() : once(heard, `P[${String(index + 2)}]`);
        return P.connect({ ...server.at("c"), index: index + 1 }, participant(vote, turn));
      }),
    );
    const log = server.log("c");
    assert.deepEqual(log.slice(3, 6).map(({ from }) => from), ["P[3]", "P[2]", "P[1]"]);
    assert.deepEqual(log.slice(6, 9).map(({ label }) => label), [decision, decision, decision]);
    assert.ok(allows(COMMIT, log));
  });
}

test("a family has one folder, however large, and an index must be one of its own", async () => {
  assert.deepEqual(readdirSync(join(GENERATED, "commit")).sort(), ["Coord", "P", "runtime"]);
  const folder = temporaryFolder();
  generate(COMMIT, "Coord", folder, "-D", "N=20", "--role", "P");
  assert.deepEqual(readdirSync(folder).sort(), ["P", "runtime"]);
  const player = participant("Yes", Promise.resolve());
  await assert.rejects(P.connect({ url: "", conversation: "c", index: 4 }, player), /from 1 to 3, not 4/);
});

test("a second vote is a breach, and an early join is an error", async (context) => {
  const server = await startServer(context, Coord.serve, coordinator());
  const cheat = await RawClient.join(server.url, { protocol: "Commit", conversation: "c", role: "P[2]" });
  await cheat.expect({ label: "prepare" });
  for (const vote of ["No", "Yes"]) cheat.send("Coord", "vote", vote);
  assertHas(await server.outcome("c"), { reason: "breach", role: "P[2]" });

  const hasty = await startServer(context, Coord.serve, async (start) => {
    (await start.sendAll.prepare({ tx: 7 })).join([]);
    throw new Error("it went on");
  });
  await assert.rejects(P.connect({ ...hasty.at("c"), index: 1 }, participant("Yes", Promise.resolve())));
  assert.match(String(hasty.errors), /joined with an arm still in AwaitVote/);
});

test("messages that cross in a ring are all logged", async (context) => {
  const server = await startServer(context, Hub.serve, async (start) => (await start.receive()).next);
  const enter = (role: string): Promise<RawClient> =>
    RawClient.join(server.url, { protocol: "Triangle", conversation: "c", role });
  const [a, b, c] = [await enter("A"), await enter("B"), await enter("C")];
  for (const [client, to, label] of [[a, "B", "a"], [b, "C", "b"], [c, "A", "c"]] as const) {
    client.send(to, label, 1);
    await client.settle();
  }
  (await enter("Slow")).send("Hub", "go");
  assert.deepEqual(await server.outcome("c"), { completed: true });
  assert.ok(allows(join(TESTS, "protocols/triangle.scr"), server.log("c")));
});

test("a page shows the view of every arm, and goes on when the last has ended", async (context) => {
  const folder = temporaryProject();
  generate(COMMIT, "P[1]", folder, "-D", "N=2");
  const first = (await import(join(folder, "P_1/node.ts"))) as { serve: typeof Coord.serve };
  const server = await startServer(context, first.serve, participant("Yes", Promise.resolve()) as never);
  const contents = `
    import { createRoot } from "react-dom/client";
    import { useCoord } from "./Coord/browser.js";
    const say = (text) => () => <p>{text}</p>;
    const App = () => useCoord(${JSON.stringify(server.at("c"))}, {
      connecting: say(""), failed: (error) => error.message, Done: say("committed"),
      SendPrepare: ({ sendAll }) => <button onClick={() => sendAll.prepare({ tx: 7 })}>Prepare</button>,
      SendCommitOrAbort: ({ sendAll }) => <button onClick={() => sendAll.commit()}>Commit</button>,
      AwaitVote: say("first"), ArmDone: ({ last }) => <p>{last.from} says {last.payload.v}</p>,
      AwaitVote_2: say("waiting for P[2]"), AwaitAck: say("closing"), AwaitAck_2: say("closing"),
    });
    createRoot(document.getElementById("root")).render(<App />);`;
  const stdin = { contents, resolveDir: folder, loader: "jsx" } as const;
  const { outputFiles } = await build({ stdin, bundle: true, write: false, jsx: "automatic" });
  const browser = await launchChromium();
  context.after(() => browser.close());
  const user = new Visitor(await browser.newPage());
  await user.page.setContent('<div id="root"></div>');
  await user.page.addScriptTag({ content: outputFiles[0]?.text ?? "" });

  const second = await RawClient.join(server.url, { protocol: "Commit", conversation: "c", role: "P[2]" });
  await user.presses("Prepare");
  await user.sees("P[1] says Yes");
  await user.sees("waiting for P[2]");
  second.send("Coord", "vote", "Yes");
  await user.presses("Commit");
  for (const label of ["prepare", "commit"]) await second.expect({ label });
  second.send("Coord", "ack");
  await user.sees("committed");
});
