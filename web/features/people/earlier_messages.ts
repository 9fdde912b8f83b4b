// Takes over the messages that version 0.1's reader kept in a tab's `sessionStorage`.

import { randomId } from "../../core/format.ts";
import { type BrowserStorage, keysOf } from "../../core/store.ts";
import type { User } from "../../core/user.ts";
import { type Arrival, inboxOf } from "./inbox.ts";

/** A message that was being typed, with the name that was typed as its recipient. */
export interface UnaddressedDraft {
  to: string;
  text: string;
}

export const UNADDRESSED = "message-draft unaddressed";

export function takeOverMessages(user: User, storage: BrowserStorage, serverUrl: string): void {
  const prefix = `reader ${serverUrl}/ ${user.person.pers_no} inbox `;
  const read = <Value>(key: string): Value | null =>
    JSON.parse(storage.getItem(prefix + key) ?? "null");
  const inbox = inboxOf(user);
  const latestFirst = read<Arrival[]>("messages") ?? [];
  const unseen = read<number>("unseen") ?? 0;
  for (const [age, arrival] of [...latestFirst.entries()].reverse()) {
    const { party } = inbox.receive(randomId(), arrival);
    if (age >= unseen) inbox.markSeen(party.no);
  }
  const draft = read<UnaddressedDraft>("draft");
  if (draft?.text) user.store.set(UNADDRESSED, draft);
  for (const key of keysOf(storage, prefix)) storage.removeItem(prefix + key);
}
