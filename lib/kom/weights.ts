// About what the server's replies cost in memory, from being read to being written as JSON.

import type { AsyncMessage } from "../protocol/async_messages.ts";
import type { CallName } from "../protocol/calls.ts";
import type { AuxItem, TextStat } from "../protocol/types.ts";

/** The promises and closures of a call that awaits its reply. */
export const CALL_WEIGHT = 1024;

/** What is left of that once the reply has come. */
export const ANSWERED_WEIGHT = 256;

/** A stored byte is also held as a character, and again in the reply. */
export const CONTENT_FACTOR = 2.5;

const OBJECT = 64;
const AUX_ITEM = 320;

/** What a reply of `size` bytes on the wire costs. */
export function weighReply(name: CallName, size: number): number {
  switch (name) {
    case "get-text":
    case "local-to-global":
      return Math.ceil(size * CONTENT_FACTOR);
    case "get-text-stat":
    case "get-conf-stat":
    case "get-info":
      // Past some size these are nearly all aux-item data.
      return Math.ceil(Math.min(size * 8, size * CONTENT_FACTOR + 256 * 1024));
    default:
      return size * 8;
  }
}

/** What aux-items take as they were read. */
export function weighAuxItems(items: AuxItem[]): number {
  let bytes = 0;
  for (const { data } of items) bytes += AUX_ITEM + data.length;
  return bytes;
}

/** What a status takes as it was read. */
export function weighStat({ misc_info, aux_items }: TextStat): number {
  return OBJECT * (4 + misc_info.length) + weighAuxItems(aux_items);
}

/** What an asynchronous message takes while it is kept. */
export function weighMessage({ name, fields }: AsyncMessage): number {
  switch (name) {
    case "new-text":
    case "deleted-text":
      return 3 * OBJECT + weighStat(fields.text_stat);
    case "text-aux-changed":
      return 4 * OBJECT + weighAuxItems(fields.added) + weighAuxItems(fields.deleted);
    case "send-message":
      return 4 * OBJECT + fields.message.length;
    default:
      return 6 * OBJECT;
  }
}
