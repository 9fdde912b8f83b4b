// The drafts that the example reader of version 0.1 stored on the same origin.

import { randomId } from "../../core/format.ts";
import { type BrowserStorage, keysOf } from "../../core/store.ts";
import { type Draft, type Drafts, idFor } from "./drafts.ts";

/** It was stored under `new`, or under the number of the text that it comments on. */
interface OldDraft {
  to?: string;
  subject?: string;
  body?: string;
  /** Set if it was sent and no answer came. */
  tried?: { key: string; text: { recipient_list: OldRecipient[] } };
}

interface OldRecipient {
  type?: "to" | "cc" | "bcc";
  recpt: { conf_no: number; name: string };
}

function convert(old: OldDraft, comment: number | undefined): Draft {
  return {
    origin: comment ? { comment } : {},
    key: old.tried?.key ?? randomId(),
    subject: old.subject ?? "",
    body: old.body ?? "",
    // A retry must be the same post. A name that was only typed is for the user to pick.
    recipients: old.tried?.text.recipient_list.map(({ type = "to", recpt }) => (
      { type, conf_no: recpt.conf_no, name: recpt.name, kind: "conference" }
    )),
    typedName: old.tried ? undefined : old.to,
    isUncertain: old.tried !== undefined,
    changed: Date.now(),
  };
}

/** Moves the person's old drafts among the new. One that cannot be stored anew is left where it was. */
export function takeOverDrafts(
  drafts: Drafts,
  storage: BrowserStorage,
  serverUrl: string,
  persNo: number,
): void {
  const prefix = `reader ${serverUrl}/ ${persNo} draft `;
  for (const name of keysOf(storage, prefix)) {
    const text = storage.getItem(prefix + name)!;
    let draft: Draft;
    try {
      draft = convert(JSON.parse(text), Number(name) || undefined);
    } catch {
      draft = convert({ body: text }, undefined);
    }
    const id = idFor(draft.origin);
    // The old item goes first, since the storage may have no room for both.
    storage.removeItem(prefix + name);
    if (!drafts.set(drafts.get(id) ? randomId() : id, draft)) storage.setItem(prefix + name, text);
  }
}
