import type { ReactNode } from "react";
import { NumberForm, Other } from "../common/number-form.js";
import { commonViews, Ending, meeting, Page, useTranscript, Waiting } from "../common/page.js";
import { useCustomer, type Done } from "./generated/Customer/browser.js";

const vendorLink = (
  <a href={`/?role=vendor&conversation=${meeting.conversation}`} target="_blank" rel="noreferrer">
    Open the vendor’s page
  </a>
);

function ending({ last }: Done): ReactNode {
  switch (last.label) {
    case "pay":
      return (
        <Ending title={`You paid €${String(last.payload.paid)}`} tone="good">
          The wallet and the vendor were told the same amount.
        </Ending>
      );
    case "decline":
      return <Ending title="You declined">Nothing was paid.</Ending>;
    case "locked":
      return (
        <Ending title="Your wallet is locked" tone="bad">
          {last.payload.reason} The vendor was never involved. {vendorLink}
        </Ending>
      );
  }
}

export function Customer(): ReactNode {
  const { messages, onMessage } = useTranscript();
  const view = useCustomer(
    { ...meeting, onMessage },
    {
      ...commonViews,
      SendLogin: ({ send, values, last }) => (
        <>
          <h2>Sign in</h2>
          <p className="quiet">Attempt {values.attempt} of 3. The demonstration account is 123456, with PIN 1234.</p>
          {last && <p className="bad">Wrong account or PIN. Attempts left: {last.payload.left}.</p>}
          <NumberForm fields={{ account: "Account" }} action="Next" send={send.login} />
        </>
      ),
      SendPin: ({ send, values }) => (
        <>
          <h2>Enter your PIN</h2>
          <p className="quiet">Account {values.account}</p>
          <NumberForm fields={{ code: "PIN" }} action="Sign in" send={send.pin} />
        </>
      ),
      AwaitGrantedOrRetryOrLocked: () => <Waiting>Checking…</Waiting>,
      AwaitInvoice: () => (
        <>
          <h2>You are signed in</h2>
          <Waiting>Waiting for the vendor’s invoice…</Waiting>
          <p>The vendor can join now, and will find its message waiting. {vendorLink}</p>
        </>
      ),
      SendApproveOrDecline: ({ send, values: { due } }) => (
        <>
          <h2>The vendor asks for</h2>
          <p className="figure">€{due}</p>
          <div className="row">
            <button onClick={() => send.approve({ amount: due }).send.pay({ paid: due })}>Pay</button>
            <Other onClick={() => send.decline().send.decline()}>Decline</Other>
          </div>
        </>
      ),
      // Each button above sends both of its messages, so these two are never drawn.
      SendPay: () => null,
      SendDecline: () => null,
      Done: ending,
    },
  );
  return (
    <Page title="Online wallet" playing="Customer" messages={messages}>
      {view}
    </Page>
  );
}
