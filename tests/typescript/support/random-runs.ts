// Random conversations of one protocol over real sockets, compared with the server's logs and with the verifier.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { RoleMachine } from "../../../src/codegen/runtime/machine.js";
import type { ConnectOptions } from "../../../src/codegen/runtime/node.js";
import type { ServeOptions, Server } from "../../../src/codegen/runtime/server.js";
import type { Message, Player } from "../../../src/codegen/runtime/types.js";
import { assertReplays, temporaryFolder } from "./pavane.js";
import { RandomPlayer, type LooseState } from "./random-player.js";
import { Random } from "./random.js";

interface RoleModule {
  readonly machine: RoleMachine;
  readonly serve?: (options: ServeOptions, player: Player<LooseState, LooseState>) => Promise<Server>;
  readonly connect?: (options: ConnectOptions, player: Player<LooseState, LooseState>) => Promise<LooseState>;
}

export async function loadRoles(folder: string): Promise<RoleModule[]> {
  const roles = readdirSync(folder).filter((role) => existsSync(join(folder, role, "states.ts")));
  const load = async (role: string, name: string): Promise<object> =>
    (await import(join(folder, role, `${name}.ts`))) as object;
  return Promise.all(
    roles.map(async (role) => ({ ...(await load(role, "machine")), ...(await load(role, "node")) }) as RoleModule),
  );
}

export function readLog(path: string): Message[] {
  const lines = readFileSync(path, "utf8").split("\n").slice(0, -1);
  return lines.map((line) => JSON.parse(line) as Message);
}

/** Like messages may name their fields differently, and an overloaded label is received under a longer name. */
function assertSaw(view: readonly Message[], logged: readonly Message[]): void {
  const brief = ({ from, to, payload }: Message): unknown[] => [from, to, ...Object.values(payload)];
  assert.deepEqual(view.map(brief), logged.map(brief));
  assert.ok(view.every(({ label }, index) => label.startsWith(logged[index]?.label ?? "?")));
}

/** Plays `count` conversations at once, and gives the server's log of each. */
export async function playRandomly(file: string, folder: string, count: number): Promise<Message[][]> {
  const source = readFileSync(file, "utf8");
  const roles = await loadRoles(folder);
  const logDirectory = temporaryFolder();
  const played: { id: string; role: string; view: Message[] }[] = [];
  const serving: Promise<unknown>[] = [];
  const play = (machine: RoleMachine, id: string, start: LooseState): Promise<LooseState> => {
    const player = new RandomPlayer(machine, source, new Random(`${id} ${machine.role}`));
    played.push({ id, role: machine.role, view: player.view });
    return player.play(start);
  };

  const host = roles.find(({ serve }) => serve);
  assert.ok(host?.serve);
  const server = await host.serve({ logDirectory }, (start, { id }) => {
    const done = play(host.machine, id, start);
    serving.push(done);
    return done;
  });
  const ids = Array.from({ length: count }, (_, index) => `run${String(index)}`);
  const joinLate = async ({ machine, connect }: RoleModule, id: string): Promise<void> => {
    await sleep(new Random(`${id} ${machine.role} joins`).below(60));
    await connect?.({ url: server.url, conversation: id }, (start) => play(machine, id, start));
  };
  try {
    await Promise.all(ids.flatMap((id) => roles.map((role) => joinLate(role, id))));
    await Promise.all(serving);
  } finally {
    await server.close();
  }

  assert.equal(played.length, count * roles.length);
  const logOf = (id: string): string => join(logDirectory, `${id}.jsonl`);
  for (const { id, role, view } of played) {
    assertSaw(view, readLog(logOf(id)).filter(({ from, to }) => from === role || to === role));
  }
  // Many runs of a small protocol are the same.
  const distinct = new Map(ids.map((id) => [readFileSync(logOf(id), "utf8"), logOf(id)]));
  for (const log of distinct.values()) assertReplays(file, log);
  return ids.map((id) => readLog(logOf(id)));
}
