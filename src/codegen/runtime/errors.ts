const STEERING = /[\p{Control}\p{Bidi_Control}\u2028\u2029]/gu;

/** The text with an escape for each character that would steer a terminal, or reorder what is around it. */
export function visible(text: string): string {
  return text.replace(STEERING, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Why a conversation ended before its protocol did. It holds no payload, since every role is told. */
export interface Cancellation {
  readonly reason: "breach" | "disconnect" | "timeout" | "limit" | "abandoned" | "shutdown";
  readonly message: string;
  /** The role that caused it, if one did. */
  readonly role?: string;
  /** The assertion or invariant that was broken, if one was. */
  readonly assertion?: string;
}

/** Why the server did not let a client join. */
export interface Refusal {
  readonly reason: "malformed" | "protocol" | "role" | "unauthorised" | "taken" | "busy" | "timeout";
  readonly message: string;
}

/** The conversation is over, and the protocol was not completed. */
export class CancelledError extends Error implements Cancellation {
  override readonly name = "CancelledError";
  readonly reason: Cancellation["reason"];
  readonly role?: string;
  readonly assertion?: string;

  constructor({ reason, message, role, assertion }: Cancellation) {
    super(visible(message));
    this.reason = reason;
    if (role !== undefined) this.role = role;
    if (assertion !== undefined) this.assertion = assertion;
  }
}

/** The server did not let this client join. */
export class RefusedError extends Error implements Refusal {
  override readonly name = "RefusedError";
  readonly reason: Refusal["reason"];

  constructor({ reason, message }: Refusal) {
    super(visible(message));
    this.reason = reason;
  }
}

/** A payload is of the wrong sort, is too large, or breaks its assertion. It was not sent. */
export class ContractError extends Error {
  override readonly name = "ContractError";
  readonly reason: "sort" | "overflow" | "assertion";
  /** The assertion or invariant, if the reason is `assertion`. */
  readonly assertion?: string;

  constructor(reason: ContractError["reason"], message: string, assertion?: string) {
    super(visible(message));
    this.reason = reason;
    if (assertion !== undefined) this.assertion = assertion;
  }
}

/** A state was used to send or receive a second time. */
export class StateUsedError extends Error {
  override readonly name = "StateUsedError";

  constructor(state: string) {
    super(`the state ${state} has already been used: go on from the state that it returned`);
  }
}
