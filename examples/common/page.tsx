// The frame of each example's page: the current step beside the messages so far.
import { StrictMode, useState, type ReactNode } from "react";
import { createRoot } from "react-dom/client";

interface Message {
  readonly from: string;
  readonly to: string;
  readonly label: string;
  readonly payload: object;
}

/** The page's own server, and the conversation that the address names, or else a new one. */
export const meeting = {
  url: `ws://${location.host}`,
  conversation: new URLSearchParams(location.search).get("conversation") ?? crypto.randomUUID(),
};

export function mount(app: ReactNode): void {
  const root = document.getElementById("root");
  if (root) createRoot(root).render(<StrictMode>{app}</StrictMode>);
}

export function useTranscript(): { messages: readonly Message[]; onMessage: (message: Message) => void } {
  const [messages, setMessages] = useState<readonly Message[]>([]);
  const onMessage = (message: Message): void => {
    setMessages((earlier) => [...earlier, message]);
  };
  return { messages, onMessage };
}

function signature({ label, payload }: Message): string {
  const fields = Object.entries(payload).map(([name, value]) => `${name}: ${JSON.stringify(value)}`);
  return `${label}(${fields.join(", ")})`;
}

interface PageProps {
  readonly title: string;
  readonly playing: string;
  readonly messages: readonly Message[];
  readonly children: ReactNode;
}

export function Page({ title, playing, messages, children }: PageProps): ReactNode {
  return (
    <div className="page">
      <header>
        <h1>{title}</h1>
        <span className="role">You are the {playing}</span>
      </header>
      <main aria-live="polite">{children}</main>
      <aside>
        <h2>Messages</h2>
        {messages.length === 0 && <p className="quiet">None yet.</p>}
        <ol>
          {messages.map((message, index) => (
            <li key={index} className={message.from === playing ? "sent" : "received"}>
              <small>{message.from === playing ? `to ${message.to}` : `from ${message.from}`}</small>
              <code>{signature(message)}</code>
            </li>
          ))}
        </ol>
      </aside>
    </div>
  );
}

export function Waiting({ children }: { readonly children: ReactNode }): ReactNode {
  return (
    <p className="waiting" role="status">
      {children}
    </p>
  );
}

interface EndingProps {
  readonly title: string;
  readonly tone?: "good" | "bad";
  readonly children?: ReactNode;
}

export function Ending({ title, tone, children }: EndingProps): ReactNode {
  return (
    <>
      <h2 className={tone}>{title}</h2>
      <p>{children}</p>
      <a className="button secondary" href="/">
        Start again
      </a>
    </>
  );
}

/** The views that every role needs besides those of its states. */
export const commonViews = {
  connecting: () => <Waiting>Connecting…</Waiting>,
  failed: (error: Error) => (
    <Ending title="The conversation stopped" tone="bad">
      {error.message}
    </Ending>
  ),
};
