// A block is bytes, but most clients read and write it as text. This is the way there and back.

import { Buffer } from "node:buffer";
import { MalformedError, ValueError } from "../../protocol/errors.ts";
import { Reader } from "../../protocol/reader.ts";
import { decodeUnlabelled, decodeUtf8 } from "../../util/charsets.ts";
import { decodeLatin1, encodeLatin1, isLatin1, whyNotLatin1 } from "../../util/latin1.ts";

/** The blocks that the specification names. Their owners read them as Latin-1. */
const LATIN_1_BLOCKS = ["common", "elisp", "WWW-kom", "rkom"];

/** A block as a client is shown it. */
export interface Shown {
  text: string;
  isJson: boolean;
}

/** Whether it is names with values that are counted in bytes, as `common` and `elisp` are. */
function countsAddUp(content: Uint8Array): boolean {
  const settings = new Reader(content);
  try {
    while (!settings.atEnd()) {
      // A name may be counted too, as in `12Hdashed-lines`.
      if (!/^[\w-]+$/.test(settings.word())) return false;
      settings.string();
    }
    return true;
  } catch (error) {
    if (error instanceof MalformedError) return false;
    throw error;
  }
}

function withoutMark(text: string): string {
  return text.replace(/^\ufeff/, "");
}

/**
 * The bytes to store for a block that a client has sent as text. What it was shown, sent back,
 * changes nothing. An edit gets the encoding that the block's other readers expect.
 */
export function encodeBlock(
  name: string,
  sent: Uint8Array,
  stored: Uint8Array | undefined,
  show: (content: Uint8Array) => Shown,
): Uint8Array {
  const text = decodeUtf8(sent);
  // These are bytes that someone has counted, perhaps to mend what reads the same but is broken.
  if (text === undefined && countsAddUp(sent)) return sent;
  const before = stored && show(stored);
  // Browsers drop a byte-order mark as they read a reply.
  const wasShown = before &&
    [before.text, withoutMark(before.text)].includes(text ?? decodeLatin1(sent));
  if (stored && (wasShown || Buffer.compare(sent, stored) === 0)) return stored;
  if (text === undefined || countsAddUp(sent)) return sent;
  const latin1 = isLatin1(text) ? encodeLatin1(text) : undefined;
  if (LATIN_1_BLOCKS.includes(name)) {
    if (!latin1) throw new ValueError("body", whyNotLatin1(text)!, "not-latin1");
    return latin1;
  }
  if (!latin1 || decodeUnlabelled(latin1) !== text) return sent;
  const wasLatin1 = stored && decodeUtf8(stored) === undefined &&
    before!.isJson === show(sent).isJson;
  return wasLatin1 || countsAddUp(latin1) ? latin1 : sent;
}
