// Marking texts as read or unread.

import { batch } from "@preact/signals";
import { explain, ignoring, PlainError } from "../core/errors.ts";
import type { Text, TextStatus } from "../sdk.ts";
import { filesOf } from "./files.ts";
import { type Delivery, outboxOf, type TextRef, type Waiting } from "./outbox.ts";
import { mayLeaveUnread } from "./rights.ts";
import { inChunks, MOST_IN_REQUEST, placesOf, refOf, textsOf } from "./texts.ts";
import { heldBelow, topOf } from "./threads.ts";
import { unreadOf } from "./unread.ts";
import type { User } from "./user.ts";
import { t } from "./words.ts";

/** A text with all that is below it, or with its whole thread. */
export type Extent = "comments" | "thread";

declare module "./outbox.ts" {
  interface Changes {
    read: {
      texts: TextRef[];
      isRead: boolean;
      /** The conferences in which the texts are shown as unread meanwhile. */
      places: number[];
      /** The server is to mark also what the device does not know of, around the first text. */
      extent?: Extent;
    };
  }
}

const MOST_MARKED_AT_ONCE = 1000;

/** Marks texts as read, with their photos and files. */
export function markAsRead(user: User, texts: TextRef[], extent?: Extent): void {
  const files = texts.flatMap(({ text_no }) => filesOf(user, textsOf(user).get(text_no)));
  outboxOf(user).add("read", {
    texts: [...texts, ...files].map(refOf),
    isRead: true,
    places: [],
    extent,
  });
}

/** Throws if the text is in none of the user's conferences, where the server would do nothing. */
export function markAsUnread(user: User, text: TextStatus): void {
  if (!mayLeaveUnread(user, text)) throw new PlainError(t.notAMember);
  outboxOf(user).add("read", { texts: [refOf(text)], isRead: false, places: placesOf(text) });
}

/** Marks a text and all below it as read, or its whole thread. The text itself may be gone. */
export function skip(user: User, textNo: number, extent: Extent): void {
  const below = heldBelow(user, extent === "thread" ? topOf(user, textNo) : textNo);
  const refs = [...new Set([textNo, ...below])]
    .map((text_no) => textsOf(user).get(text_no) ?? { text_no });
  markAsRead(user, refs, extent);
}

/**
 * The unread threads that start with the same subject in the same conference. When a text is
 * deleted the server removes its links, and this is then all that its comments have in common.
 */
export function threadsLike(user: User, text: Text): Text[] {
  const places = placesOf(text);
  return [...textsOf(user).held.rows.values()].map((held) => held.text).filter((other) =>
    text.subject?.trim() && other.subject === text.subject && other.comment_to_list.length === 0 &&
    unreadOf(user).isUnread(other.text_no) && placesOf(other).some((no) => places.includes(no))
  );
}

/** The change, and the plain marks as read that follow it, which one request can send. */
function withFollowing(user: User, first: Waiting<"read">): Waiting<"read">[] {
  const isPlain = (change: Waiting): change is Waiting<"read"> =>
    change.kind === "read" && change.isRead && !change.extent && !change.isTakenBack;
  const run = [first];
  for (const change of outboxOf(user).all.value.slice(1, MOST_IN_REQUEST)) {
    if (!isPlain(first) || !isPlain(change)) break;
    run.push(change);
  }
  return run;
}

export const readDelivery: Delivery<"read"> = {
  async send(user, first, options): Promise<void> {
    const { session } = user;
    const { isRead: read, extent } = first;
    const changes = withFollowing(user, first);
    const statuses = await textsOf(user).confirm(changes.flatMap(({ texts }) => texts), options);
    const textNos = statuses.map(({ text_no }) => text_no);
    if (extent === "thread" && textNos.length > 0) {
      const top = await session.readThread({ text_no: textNos[0], root: true, limit: 1 }, options)
        .catch(ignoring("NoSuchText"));
      textNos.push(...top?.texts.map(({ text_no }) => text_no) ?? []);
    }
    for (const text_nos of inChunks(textNos, MOST_MARKED_AT_ONCE)) {
      await session.markMany({ text_nos, read, tree: extent !== undefined }, options);
    }
    const unread = unreadOf(user);
    batch(() => {
      for (const status of statuses) unread.note([status.text_no], read ? [] : placesOf(status));
      for (const { id } of changes) outboxOf(user).remove(id);
    });
    if (extent || !read) user.markStale("unread");
  },

  giveBack(user, _change, error): void {
    if (error) user.tell({ kind: "error", text: `${t.readMarkRefused} ${explain(error)}` });
  },
};
