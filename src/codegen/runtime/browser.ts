// A client in a browser, as a React hook.
import { createElement, Fragment, useEffect, useRef, useState, type ReactNode } from "react";
import { join, type JoinOptions } from "./client.js";
import type { Endpoint, Thread, Turn } from "./endpoint.js";
import { CancelledError, RefusedError } from "./errors.js";
import { withFunctions } from "./functions.js";
import type { RoleMachine } from "./machine.js";
import { shownState } from "./states.js";
import type { Conversation, Message, State } from "./types.js";

type Immediate<Sends> = {
  readonly [Label in keyof Sends]: Sends[Label] extends (...payload: infer Payload) => Promise<infer Next>
    ? (...payload: Payload) => Shown<Next>
    : never;
};

/** A state as its view gets it. The hook receives by itself, and a send returns the next state at once. */
export type Shown<Of> = {
  readonly [Key in keyof Of as Exclude<Key, "receive">]: Key extends "send" | "sendAll"
    ? Immediate<Of[Key]>
    : Of[Key];
};

/** Draws one state. It is not a component: return a component to use hooks. */
export type View<Of> = (state: Shown<Of>, conversation: Conversation) => ReactNode;

export interface CommonViews {
  /** Until the server has answered. */
  readonly connecting: () => ReactNode;
  /** The join was refused, or the conversation was cancelled. */
  readonly failed: (error: CancelledError | RefusedError) => ReactNode;
}

export interface HookOptions<Exchanged = Message> extends JoinOptions {
  /** Called for each message that this role sends or receives, even if its state is never drawn. */
  readonly onMessage?: (message: Exchanged) => void;
}

/** A visit to a state. In a `par` there is one for each arm. */
interface Pane {
  readonly state: State;
  readonly step: number;
  readonly endsArm: boolean;
}

type Screen =
  | { readonly error: CancelledError | RefusedError }
  | { readonly panes: readonly Pane[]; readonly conversation: Conversation };

interface Observer {
  readonly show: (screen: Screen) => void;
  readonly exchanged: (message: Message) => void;
}

/** Receives whatever arrives, closes each `par` whose arms have ended, and reports the states. */
function follow(endpoint: Endpoint, observer: Observer): void {
  const { conversation } = endpoint;
  const panes = new WeakMap<Turn, Pane>();
  let step = 0;
  const paneOf = (turn: Turn): Pane => {
    const known = panes.get(turn);
    if (known) return known;
    const pane = { state: shownState(endpoint, turn), step: step++, endsArm: turn.position.state.endsArm ?? false };
    panes.set(turn, pane);
    if (turn.last && "payload" in turn.last) observer.exchanged(turn.last);
    return pane;
  };
  const advance = (thread: Thread): Pane[] => {
    for (;;) {
      const own = paneOf(thread.turn);
      const inner = thread.turn.arms.flatMap(advance);
      if (!(thread.join() ?? endpoint.take(thread))) return inner.length > 0 ? inner : [own];
    }
  };
  endpoint.onChange = () => {
    try {
      observer.show({ panes: advance(endpoint.thread), conversation });
    } catch (error) {
      // One of the application's functions has failed.
      console.error(error);
      conversation.cancel("its code failed");
    }
    if (endpoint.outcome instanceof CancelledError) observer.show({ error: endpoint.outcome });
  };
  endpoint.onChange();
}

async function open(machine: RoleMachine, options: JoinOptions, observer: Observer, left: AbortSignal): Promise<void> {
  try {
    const able = withFunctions(machine, options);
    const socket = new WebSocket(options.url);
    const close = (): void => {
      socket.close();
    };
    left.addEventListener("abort", close);
    const endpoint = await join(socket, able, options).catch((error: unknown) => {
      close();
      throw error;
    });
    endpoint.conversation.signal.addEventListener("abort", close);
    follow(endpoint, observer);
  } catch (error) {
    const known = error instanceof CancelledError || error instanceof RefusedError;
    observer.show({ error: known ? error : new CancelledError({ reason: "disconnect", message: String(error) }) });
  }
}

export function useRole<Exchanged>(
  machine: RoleMachine,
  options: HookOptions<Exchanged>,
  views: CommonViews,
): ReactNode {
  // Other options may change without starting again: a role can join only once.
  const seat = JSON.stringify([options.url, options.conversation, machine.role]);
  const [current, setCurrent] = useState<{ seat: string; screen: Screen }>();
  const latest = useRef(options);
  useEffect(() => {
    latest.current = options;
  });

  useEffect(() => {
    const left = new AbortController();
    const observer: Observer = {
      show: (screen) => {
        if (!left.signal.aborted) setCurrent({ seat, screen });
      },
      exchanged: (message) => {
        // Apart from the step itself, so that a callback that throws does not stop the conversation.
        queueMicrotask(() => {
          if (!left.signal.aborted) latest.current.onMessage?.(message as Exchanged);
        });
      },
    };
    // StrictMode runs an effect, undoes it and runs it again. Joining and leaving would cancel the conversation.
    const timer = setTimeout(() => void open(machine, latest.current, observer, left.signal));
    return () => {
      clearTimeout(timer);
      left.abort();
    };
  }, [machine, seat]);

  if (current?.seat !== seat) return views.connecting();
  const { screen } = current;
  if ("error" in screen) return views.failed(screen.error);
  return screen.panes.map(({ state, step, endsArm }) => {
    const view = (views as unknown as Partial<Record<string, View<State>>>)[state.name];
    if (!view && !endsArm) throw new TypeError(`there is no view for the state ${state.name}`);
    // The key gives each visit to a state new components, so that a form starts empty.
    return createElement(Fragment, { key: step }, view?.(state, screen.conversation));
  });
}
