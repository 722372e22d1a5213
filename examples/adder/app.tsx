import type { ReactNode } from "react";
import { NumberForm, Other } from "../common/number-form.js";
import { commonViews, Ending, meeting, mount, Page, useTranscript, Waiting } from "../common/page.js";
import { useClient } from "./generated/Client/browser.js";

function Adder(): ReactNode {
  const { messages, onMessage } = useTranscript();
  const view = useClient(
    { ...meeting, onMessage },
    {
      ...commonViews,
      SendAddOrQuit: ({ send, last }) => (
        <>
          <h2>Add two whole numbers</h2>
          {last && <p className="figure">The sum is {last.payload.total}</p>}
          <NumberForm fields={{ x: "First", y: "Second" }} action="Add" send={send.add}>
            <Other onClick={send.quit}>Quit</Other>
          </NumberForm>
        </>
      ),
      AwaitSum: () => <Waiting>Adding…</Waiting>,
      AwaitBye: () => <Waiting>Leaving…</Waiting>,
      Done: () => <Ending title="Goodbye">Each sum was checked against the protocol.</Ending>,
    },
  );
  return (
    <Page title="Adder" playing="Client" messages={messages}>
      {view}
    </Page>
  );
}

mount(<Adder />);
