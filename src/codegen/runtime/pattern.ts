// Patterns as the verifier's own automata. A RegExp could take time exponential in what a client sends.

/** It reads a code point within one of its `ranges` and goes to `next`. Without any, it goes there unread. */
type PatternState = readonly [next: readonly number[], ...ranges: (readonly [first: number, last: number])[]];

/** State 0 accepts. */
export interface Pattern {
  readonly start: number;
  readonly states: readonly PatternState[];
}

/** Of the whole text. It visits each state at most once for each character. */
export function matches({ start, states }: Pattern, text: string): boolean {
  const visited = new Uint32Array(states.length);
  let round = 1;
  const closure = (pending: number[]): PatternState[] => {
    const reading: PatternState[] = [];
    for (let id = pending.pop(); id !== undefined; id = pending.pop()) {
      const state = states[id];
      if (!state || visited[id] === round) continue;
      visited[id] = round;
      if (state.length > 1) reading.push(state);
      else for (const next of state[0]) pending.push(next);
    }
    return reading;
  };
  let current = closure([start]);
  for (const character of text) {
    if (current.length === 0) return false;
    const code = character.codePointAt(0) ?? 0;
    const pending: number[] = [];
    for (const [next, ...ranges] of current) {
      if (ranges.some(([first, last]) => first <= code && code <= last)) pending.push(...next);
    }
    round++;
    current = closure(pending);
  }
  return visited[0] === round;
}
