import type { ReactNode } from "react";
import { NumberForm } from "../common/number-form.js";
import { commonViews, Ending, meeting, Page, useTranscript, Waiting } from "../common/page.js";
import { useVendor, type Done } from "./generated/Vendor/browser.js";

function ending({ last }: Done): ReactNode {
  switch (last.label) {
    case "pay":
      return (
        <Ending title={`You received €${String(last.payload.paid)}`} tone="good">
          That is what you asked for.
        </Ending>
      );
    case "decline":
      return <Ending title="The customer declined">Nothing was paid.</Ending>;
    case "$end":
      return <Ending title="Nothing to do">The conversation ended without the vendor.</Ending>;
  }
}

export function Vendor(): ReactNode {
  const { messages, onMessage } = useTranscript();
  const view = useVendor(
    { ...meeting, onMessage },
    {
      ...commonViews,
      AwaitGranted: () => <Waiting>Waiting for the customer to sign in…</Waiting>,
      SendInvoice: ({ send }) => (
        <>
          <h2>A customer has signed in</h2>
          <NumberForm fields={{ due: "Amount in euros" }} action="Send invoice" send={send.invoice} />
        </>
      ),
      AwaitPayOrDecline: ({ values }) => <Waiting>Waiting for the customer to pay €{values.due}…</Waiting>,
      Done: ending,
    },
  );
  return (
    <Page title="Online wallet" playing="Vendor" messages={messages}>
      {view}
    </Page>
  );
}
