// Where a machine stands in all the arms of its `par`s at once. The server follows machines with this, so that a
// `par` opens as soon as it is reached and closes as soon as its last arm ends.
import { fits, type Heading, type Offer, type Position } from "./machine.js";
import type { Value } from "./values.js";

/** For each `par` around a message, from the outside in: the visit to it, and which arm. */
export type Path = readonly (readonly [fork: Position, arm: number])[];

/** Whether two messages are in different arms of one `par`, so that neither comes before the other. */
export function areConcurrent(left: Path, right: Path): boolean {
  return left.some(([fork, arm], depth) => right[depth]?.[0] === fork && right[depth][1] !== arm);
}

export class Front {
  readonly offers: readonly Offer[];
  readonly #position: Position;
  readonly #arms: readonly Front[];

  private constructor(position: Position, arms: readonly Front[]) {
    this.offers = arms.length > 0 ? arms.flatMap(({ offers }) => offers) : position.state.offers;
    this.#position = position;
    this.#arms = arms;
  }

  static at(position: Position, arms = position.arms().map((start): Front => Front.at(start))): Front {
    const ends = arms.map((arm) => arm.#position);
    const over = ends.length > 0 && ends.every(({ state }) => state.endsArm);
    return over ? Front.at(position.joined(ends)) : new Front(position, arms);
  }

  get terminal(): boolean {
    return this.#position.terminal;
  }

  find(heading: Heading): Offer | undefined {
    return this.offers.find((offer) => fits(offer, heading));
  }

  pathOf(offer: Offer): Path {
    const index = this.#arms.findIndex(({ offers }) => offers.includes(offer));
    const arm = this.#arms[index];
    return arm ? [[this.#position, index], ...arm.pathOf(offer)] : [];
  }

  after(offer: Offer, payload: readonly Value[]): Front {
    if (this.#arms.length === 0) return Front.at(this.#position.after(offer, payload));
    const arms = this.#arms.map((arm) => (arm.offers.includes(offer) ? arm.after(offer, payload) : arm));
    return Front.at(this.#position, arms);
  }
}
