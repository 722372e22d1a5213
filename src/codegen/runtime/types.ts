// What the generated state types are made of.
import type { Rational } from "./rational.js";

export type { Rational };

/** A real to send. A number stands for the decimal that it prints as. */
export type Real = number | Rational;

/** A payload with nothing in it. */
export type Empty = Readonly<Record<never, never>>;

declare const genuine: unique symbol;

export interface State<Name extends string = string> {
  /** Exists only as a type, so that a state cannot be written by hand. */
  readonly [genuine]: true;
  /** Tells states apart where the payload decides which one comes next. */
  readonly name: Name;
}

/** For each send of a state, whether its assertion allows a payload. */
export type Can<Sends> = {
  readonly [Label in keyof Sends]: Sends[Label] extends (...payload: infer Payload) => unknown
    ? (...payload: Payload) => boolean
    : never;
};

export interface Message<
  From extends string = string,
  To extends string = string,
  Label extends string = string,
  Payload = Readonly<Record<string, unknown>>,
> {
  readonly from: From;
  readonly to: To;
  readonly label: Label;
  readonly payload: Payload;
}

export interface LoggedCall {
  readonly function: string;
  readonly arguments: readonly unknown[];
  readonly result: unknown;
}

/** A line of the log. Its values are as they are on the wire. */
export interface Step extends Message {
  /** The results of the application's functions that checking it relied on. */
  readonly calls?: readonly LoggedCall[];
}

/** The conversation was completed without this role, or without any more from it. */
export interface End {
  readonly label: "$end";
}

export type Received<What extends Message<string, string, string, unknown> | End, Next> = What & {
  /** The state to go on from. */
  readonly next: Next;
};

/** The conversation that a role is playing in. */
export interface Conversation {
  readonly id: string;
  /** Aborted, with a CancelledError, if the conversation is cancelled. */
  readonly signal: AbortSignal;
  /** Cancels the conversation, and tells the other roles why. A role that is done only leaves it. */
  readonly cancel: (why: string) => void;
}

/** Plays a role from its first state to its last. */
export type Player<Start, Done> = (start: Start, conversation: Conversation) => Promise<Done> | Done;
