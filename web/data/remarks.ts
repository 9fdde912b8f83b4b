// Remarks: the short lines under a text, which the server stores as aux-items.

import { explain } from "../core/errors.ts";
import { asSent } from "../core/punctuation.ts";
import type { AuxItem, TextStatus } from "../sdk.ts";
import { draftsOf } from "./drafts.ts";
import { type Delivery, outboxOf, type TextRef, type Waiting } from "./outbox.ts";
import { refOf, textsOf } from "./texts.ts";
import type { User } from "./user.ts";

declare module "./outbox.ts" {
  interface Changes {
    remark: {
      text: TextRef;
      words: string;
      /** The text's highest aux-item number before the first try. */
      triedAfter?: number;
    };
  }
}

export const remarksOn = ({ aux_items }: TextStatus): AuxItem[] =>
  aux_items.filter(({ tag, flags }) => tag === "fast-reply" && !flags.deleted);

/** Whether a try that got no answer has arrived. */
function hasArrived(user: User, { words, triedAfter }: Waiting<"remark">, on: TextStatus): boolean {
  return remarksOn(on).some(({ aux_no, creator, data }) =>
    aux_no > (triedAfter ?? Infinity) && creator.pers_no === user.person.pers_no &&
    asSent(data) === asSent(words)
  );
}

/** The user's remarks on a text that the server does not have yet. */
export function waitingRemarksOn(user: User, text: TextStatus): Waiting<"remark">[] {
  return outboxOf(user).ofKind("remark")
    .filter((change) => change.text.text_no === text.text_no && !hasArrived(user, change, text));
}

export function addRemark(user: User, text: TextRef, words: string): void {
  outboxOf(user).add("remark", { text: refOf(text), words });
}

export async function removeRemark(user: User, text: TextRef, aux_no: number): Promise<void> {
  await user.session.removeAuxItem({ ...refOf(text), aux_no });
  textsOf(user).noteOwnChange([text.text_no]);
}

export const remarkDelivery: Delivery<"remark"> = {
  async send(user, change, options): Promise<void> {
    const { text_no } = change.text;
    const texts = textsOf(user);
    const status = await texts.require(change.text, options);
    const highest = Math.max(0, ...status.aux_items.map(({ aux_no }) => aux_no));
    const { triedAfter = highest } = change;
    await outboxOf(user).record(change, { triedAfter });
    // The gateway looks for an earlier try, since that may still be on its way.
    const item = { tag: "fast-reply", data: change.words, unless_after: triedAfter };
    await user.session.addAuxItem({ ...change.text, ...item }, options);
    await texts.noteChanged([text_no]);
    user.noteOwnChange(`text ${text_no}`);
  },

  /** A remark has no draft of its own, so its words become the draft of a comment. */
  giveBack(user, { id, text, words }, error): void {
    draftsOf(user).giveBack(`comment-${text.text_no}`, {
      origin: { comment: text.text_no },
      parentCreated: text.creation_time,
      key: id,
      body: words,
      problem: error ? explain(error) : undefined,
      changed: Date.now(),
    });
  },
};
