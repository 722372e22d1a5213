// What every role's module exports besides its own states.
export { CancelledError, ContractError, RefusedError, StateUsedError } from "./errors.js";
export type { Cancellation, Refusal } from "./errors.js";
export { Rational } from "./rational.js";
export type { Conversation, Real } from "./types.js";
