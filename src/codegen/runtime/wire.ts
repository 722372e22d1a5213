// The frames that cross a WebSocket. Each is one JSON object in a text message.
import type { Json } from "./conversion.js";
import { visible, type Cancellation, type Refusal } from "./errors.js";

export interface JoinFrame {
  readonly type: "join";
  readonly conversation: string;
  readonly role: string;
  readonly protocol: string;
  readonly fingerprint?: string | undefined;
  readonly credentials?: unknown;
  /** The client will say when it has taken each message, and wants senders held back until then. */
  readonly paced?: boolean;
}

/** What a client must keep to. */
export interface Terms {
  readonly window: number;
  readonly maxFrameBytes: number;
  readonly heartbeatMs: number;
}

export interface SendFrame {
  readonly type: "message";
  readonly from?: string | undefined;
  readonly to: string;
  readonly label: string;
  readonly sorts?: readonly string[] | undefined;
  readonly payload: readonly unknown[];
}

export interface DeliveryFrame extends SendFrame {
  readonly from: string;
  readonly sorts: readonly string[];
  readonly payload: readonly Json[];
}

export type RoleFrame = SendFrame | { readonly type: "cancel"; readonly message: string };

/** What a client may send once it has joined. */
export type ClientFrame = RoleFrame | { readonly type: "taken"; readonly from?: string | undefined };

export type ServerFrame =
  | ({ readonly type: "joined" } & Terms)
  | ({ readonly type: "refused" } & Refusal)
  | DeliveryFrame
  | { readonly type: "ack"; readonly count: number }
  | { readonly type: "end" }
  | ({ readonly type: "cancelled" } & Cancellation);

/** A longer timer would run at once. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

// Ids become the names of log files, so they hold nothing that a path gives meaning to.
const CONVERSATION_ID = /^[\w-]{1,128}$/;

function parseObject(text: string): Partial<Record<string, unknown>> {
  try {
    const value: unknown = JSON.parse(text);
    return typeof value === "object" && value !== null ? value : {};
  } catch {
    return {};
  }
}

function isOptionalString(value: unknown): value is string | undefined {
  return value === undefined || typeof value === "string";
}

function isOptionalStrings(value: unknown): value is string[] | undefined {
  return value === undefined || (Array.isArray(value) && value.every((item) => typeof item === "string"));
}

/** Undefined if the text is not a well-formed join. */
export function parseJoin(text: string): JoinFrame | undefined {
  const { type, conversation, role, protocol, fingerprint, credentials, paced } = parseObject(text);
  if (type !== "join" || typeof role !== "string" || typeof protocol !== "string") return undefined;
  if (typeof conversation !== "string" || !CONVERSATION_ID.test(conversation)) return undefined;
  if (!isOptionalString(fingerprint)) return undefined;
  return { type, conversation, role, protocol, fingerprint, credentials, paced: paced === true };
}

/** Undefined if the text is not a well-formed frame from a client that has joined. */
export function parseClientFrame(text: string): ClientFrame | undefined {
  return asClientFrame(parseObject(text));
}

function asClientFrame(frame: Partial<Record<string, unknown>>): ClientFrame | undefined {
  const { type, from, to, label, sorts, payload, message } = frame;
  if (type === "taken") return { type, from: typeof from === "string" ? from : undefined };
  if (type === "cancel" && typeof message === "string") return { type, message };
  if (type !== "message" || typeof to !== "string" || typeof label !== "string") return undefined;
  if (!Array.isArray(payload) || !isOptionalString(from) || !isOptionalStrings(sorts)) return undefined;
  return { type, from, to, label, sorts, payload };
}

/** Undefined if the text cannot be a server's frame. The endpoint checks the messages among them. */
export function parseServerFrame(text: string): ServerFrame | undefined {
  const frame = parseObject(text);
  if (frame["type"] === "message" && !asClientFrame(frame)) return undefined;
  const explains = frame["type"] === "cancelled" || frame["type"] === "refused";
  if (explains && typeof frame["message"] !== "string") return undefined;
  return typeof frame["type"] === "string" ? (frame as ServerFrame) : undefined;
}

/** A client's own words, quoted and cut short so that they can be shown to others. */
export function quote(text: string): string {
  return visible(JSON.stringify(text.length > 200 ? `${text.slice(0, 200)}…` : text));
}
