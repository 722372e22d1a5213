import { LONGEST_TIMER_MS } from "./wire.js";

/** What the server will spend on its clients. Each is a positive integer below 2^31. */
export interface Limits {
  /** The largest frame that a client may send. */
  readonly maxFrameBytes: number;
  /** How many of one role's messages may wait in the server. Generated clients slow down to stay within it. */
  readonly maxQueued: number;
  /** How many conversations may run at once. As many again are remembered after they end. */
  readonly maxConversations: number;
  /** How long a new connection has to join, authorisation included. */
  readonly joinMs: number;
  /** How long a conversation may go without a message or a join. */
  readonly idleMs: number;
  /** The time between pings. A client from which nothing comes between two is disconnected. */
  readonly heartbeatMs: number;
  /** How long an ended conversation is remembered, for the roles that have not joined it. */
  readonly lingerMs: number;
}

const DEFAULTS: Limits = {
  maxFrameBytes: 65_536,
  maxQueued: 256,
  maxConversations: 10_000,
  joinMs: 10_000,
  idleMs: 600_000,
  heartbeatMs: 30_000,
  lingerMs: 600_000,
};

export function withDefaults(given: Partial<Limits> = {}): Limits {
  const limits = { ...DEFAULTS };
  for (const [name, value] of Object.entries<number | undefined>(given)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(DEFAULTS, name)) throw new RangeError(`there is no limit named ${name}`);
    if (!Number.isInteger(value) || value < 1 || value > LONGEST_TIMER_MS) {
      throw new RangeError(`the limit ${name} must be a positive integer below 2^31, not ${String(value)}`);
    }
    limits[name as keyof Limits] = value;
  }
  return limits;
}
