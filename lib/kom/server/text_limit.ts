// No call tells how long a text may be, but the error of a call that can never succeed does.

import { isRefusal, KomError } from "../../protocol/errors.ts";
import type { Kom } from "../kom.ts";

/** The question is as large as the answer, so it is asked once, and never for more than this. */
const MOST_ASKED = 8_000_000;

/** How many of `most` bytes the server takes in one text. `most` must be the same each time. */
export async function textLimit(kom: Kom, most: number): Promise<number> {
  if (kom.cache.textLimit !== undefined) return kom.cache.textLimit;
  let bytes = Math.min(most, MOST_ASKED);
  await kom.call("create-text", {
    text: new Uint8Array(bytes),
    // There is no conference 0, so nothing is created.
    misc_info: [{ type: "recpt", value: 0 }],
    aux_items: [],
  }).catch((error) => {
    if (isRefusal(error, "string-too-long")) bytes = error.status;
    else if (!(error instanceof KomError) || error.kind === "login-first") throw error;
  });
  return kom.cache.textLimit = bytes;
}
