import { useState, type ReactNode } from "react";

interface NumberFormProps<Name extends string> {
  /** The caption of each field of the payload. */
  readonly fields: Readonly<Record<Name, string>>;
  readonly action: string;
  readonly send: (payload: Record<Name, number>) => unknown;
  /** Other buttons. */
  readonly children?: ReactNode;
}

/** It validates nothing itself: `send` checks the protocol's assertion, and what it throws is shown. */
export function NumberForm<Name extends string>({ fields, action, send, children }: NumberFormProps<Name>): ReactNode {
  const [problem, setProblem] = useState<string>();
  const submit = (form: FormData): void => {
    const payload = Object.fromEntries([...form].map(([name, text]) => [name, Number(text)]));
    try {
      send(payload as Record<Name, number>);
    } catch (error) {
      setProblem(error instanceof Error ? error.message : String(error));
    }
  };

  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        submit(new FormData(event.currentTarget));
      }}
    >
      <div className="row">
        {Object.entries<string>(fields).map(([name, caption], index) => (
          <label key={name}>
            {caption}
            <input name={name} inputMode="numeric" autoComplete="off" autoFocus={index === 0} required />
          </label>
        ))}
      </div>
      {problem && <p role="alert">Not sent: {problem}</p>}
      <div className="row">
        <button type="submit">{action}</button>
        {children}
      </div>
    </form>
  );
}

export function Other(props: { readonly onClick: () => unknown; readonly children: ReactNode }): ReactNode {
  return <button type="button" className="secondary" {...props} />;
}
