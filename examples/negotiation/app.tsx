import type { ReactNode } from "react";
import { NumberForm, Other } from "../common/number-form.js";
import { commonViews, Ending, meeting, mount, Page, useTranscript, Waiting } from "../common/page.js";
import { useBuyer, type Done } from "./generated/Buyer/browser.js";

function ending({ last }: Done): ReactNode {
  switch (last.label) {
    case "accept":
      return (
        <Ending title={`Agreed at €${String(last.payload.agreed)}`} tone="good">
          The seller accepted your offer.
        </Ending>
      );
    case "buy":
      return (
        <Ending title={`Agreed at €${String(last.payload.paid)}`} tone="good">
          You accepted the seller’s price.
        </Ending>
      );
    case "withdraw":
      return (
        <Ending title="No deal" tone="bad">
          The seller walked away from so low an offer.
        </Ending>
      );
    case "leave":
      return <Ending title="No deal">You walked away.</Ending>;
  }
}

function Negotiation(): ReactNode {
  const { messages, onMessage } = useTranscript();
  const view = useBuyer(
    { ...meeting, onMessage },
    {
      ...commonViews,
      AwaitList: () => <Waiting>Waiting for the asking price…</Waiting>,
      SendOfferOrBuyOrLeave: ({ send, values: { low, high } }) => (
        <>
          <h2>The seller asks</h2>
          <p className="figure">€{high}</p>
          <p className="quiet">
            Neither side may go back on an offer: bid more than €{low} and less than €{high}.
          </p>
          <NumberForm fields={{ bid: "Your offer" }} action="Offer" send={send.offer}>
            <Other onClick={() => send.buy({ paid: high })}>Buy for €{high}</Other>
            <Other onClick={send.leave}>Walk away</Other>
          </NumberForm>
        </>
      ),
      AwaitCounterOrAcceptOrWithdraw: () => <Waiting>The seller is thinking…</Waiting>,
      Done: ending,
    },
  );
  return (
    <Page title="Contract negotiation" playing="Buyer" messages={messages}>
      {view}
    </Page>
  );
}

mount(<Negotiation />);
