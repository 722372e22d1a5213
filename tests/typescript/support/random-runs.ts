// Random conversations of one protocol over real sockets, compared with the server's logs and with the verifier.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { RoleMachine } from "../../../src/codegen/runtime/machine.js";
import type { Protocol } from "../../../src/codegen/runtime/monitor.js";
import type { ConnectOptions } from "../../../src/codegen/runtime/node.js";
import type { Outcome, ServeOptions, Server } from "../../../src/codegen/runtime/server.js";
import type { Message, Player } from "../../../src/codegen/runtime/types.js";
import { assertParametersRead } from "./parameters.js";
import { assertReplays, temporaryFolder } from "./pavane.js";
import { ENOUGH, RandomPlayer, Stuck, type LooseState } from "./random-player.js";
import { Random } from "./random.js";

interface RoleModule {
  readonly folder: string;
  readonly machine: RoleMachine;
  readonly index?: number;
  readonly serve?: (options: ServeOptions, player: Player<LooseState, LooseState>) => Promise<Server>;
  readonly connect?: (options: ConnectOptions, player: Player<LooseState, LooseState>) => Promise<LooseState>;
}

export async function loadRoles(folder: string): Promise<RoleModule[]> {
  const load = async (path: string): Promise<RoleModule[]> => {
    const modules = await Promise.all(["machine.ts", "node.ts"].map((name) => import(join(path, name))));
    const own = Object.assign({ folder: path }, ...(modules as object[])) as RoleModule & { machines?: RoleMachine[] };
    return own.machines?.map((machine, index) => ({ ...own, machine, index: index + 1 })) ?? [own];
  };
  const paths = readdirSync(folder).flatMap((name) => (name === "runtime" ? [] : [join(folder, name)]));
  return (await Promise.all(paths.filter((path) => existsSync(join(path, "states.ts"))).map(load))).flat();
}

export function readLog(path: string): Message[] {
  const lines = readFileSync(path, "utf8").split("\n").slice(0, -1);
  return lines.map((line) => JSON.parse(line) as Message);
}

/** Like messages may name their fields differently, and an overloaded label is received under a longer name. */
function assertSaw(view: readonly Message[], logged: readonly Message[], completed: boolean): void {
  const length = completed ? Infinity : Math.min(view.length, logged.length);
  const brief = ({ from, to, payload }: Message): unknown[] => [from, to, ...Object.values(payload)];
  assert.deepEqual(view.slice(0, length).map(brief), logged.slice(0, length).map(brief));
  assert.ok(view.every(({ label }, index) => label.startsWith(logged[index]?.label ?? "")));
}

export interface Run {
  readonly outcome: Outcome;
  readonly log: readonly Message[];
}

/**
 * Plays `count` conversations at once. A verified protocol must be completed unless a player has had enough; any other
 * may stop anywhere, and its roles may race. Each log must be a run of the protocol, and that of a verified one must
 * agree with what the roles saw.
 */
export async function playRandomly(file: string, folder: string, count: number, verified = true): Promise<Run[]> {
  const source = readFileSync(file, "utf8");
  const roles = await loadRoles(folder);
  const logDirectory = temporaryFolder();
  const played: { id: string; role: string; player: RandomPlayer }[] = [];
  const outcomes = new Map<string, Outcome>();
  const errors: unknown[] = [];
  const playing: Promise<unknown>[] = [];
  const playerFor =
    (machine: RoleMachine): Player<LooseState, LooseState> =>
    (start, conversation) => {
      const player = new RandomPlayer(machine, source, new Random(`${conversation.id} ${machine.role}`));
      played.push({ id: conversation.id, role: machine.role, player });
      const done = player.play(start, conversation);
      playing.push(done);
      return done;
    };

  const host = roles.find(({ serve }) => serve);
  assert.ok(host?.serve);
  const options: ServeOptions = {
    logDirectory,
    limits: { idleMs: verified ? 60_000 : 300 },
    onEnd: (outcome, id) => outcomes.set(id, outcome),
    onError: (error) => errors.push(error),
  };
  const server = await host.serve(options, playerFor(host.machine));
  const ids = Array.from({ length: count }, (_, index) => `run${String(index)}`);
  const joinLate = async ({ machine, index, connect }: RoleModule, id: string): Promise<void> => {
    await sleep(new Random(`${id} ${machine.role} joins`).below(60));
    const seat = { url: server.url, conversation: id, index };
    await connect?.(seat, playerFor(machine)).catch((error: unknown) => {
      if (!(error instanceof Error && error.name === "CancelledError")) errors.push(error);
    });
  };
  try {
    await Promise.all(ids.flatMap((id) => roles.map((role) => joinLate(role, id))));
    await Promise.allSettled(playing);
  } finally {
    await server.close();
  }
  assert.deepEqual(verified ? errors : errors.filter((error) => !(error instanceof Stuck)), []);

  const logOf = (id: string): string => join(logDirectory, `${id}.jsonl`);
  // Many runs of a small protocol are the same.
  const distinct = new Map(ids.map((id) => [readFileSync(logOf(id), "utf8"), logOf(id)]));
  for (const log of distinct.values()) assertReplays(file, log);

  const { protocol } = (await import(join(host.folder, "protocol.ts"))) as { protocol: Protocol };
  const hasArms = /\bpar\b/.test(source);
  return ids.map((id) => {
    const [outcome, log] = [outcomes.get(id), readLog(logOf(id))];
    assert.ok(outcome);
    assert.ok(outcome.completed || !verified || outcome.message.includes(ENOUGH), JSON.stringify({ outcome, log }));
    const players = played.filter((each) => each.id === id);
    assert.equal(players.length, roles.length);
    for (const { role, player } of verified ? players : []) {
      // The arms of a `par` keep only the order of the messages between two roles.
      for (const peers of hasArms ? roles.map(({ machine }) => [machine.role]) : [undefined]) {
        const concerns = ({ from, to }: Message): boolean =>
          (from === role && (peers?.includes(to) ?? true)) || (to === role && (peers?.includes(from) ?? true));
        assertSaw(player.view.filter(concerns), log.filter(concerns), outcome.completed);
      }
      if (!hasArms) assertParametersRead(protocol.written, log, role, player.readings);
    }
    return { outcome, log };
  });
}
