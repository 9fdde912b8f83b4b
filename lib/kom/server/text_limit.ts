// No call tells how long a text may be, but the error of a call that can never succeed does.

import { isRefusal, KomError } from "../../protocol/errors.ts";
import type { Kom } from "../kom.ts";
import type { ServerCache } from "../server_cache.ts";

/** The question is as large as the answer, so it is seldom asked, and never for more than this. */
const KEPT_MS = 600_000;
const MOST_ASKED = 8_000_000;

const answers = new WeakMap<ServerCache, { bytes: number; at: number }>();

/** How many of `most` bytes the server takes in one text. `most` must be the same each time. */
export async function textLimit(kom: Kom, most: number): Promise<number> {
  const known = answers.get(kom.cache);
  if (known && performance.now() - known.at < KEPT_MS) return known.bytes;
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
  answers.set(kom.cache, { bytes, at: performance.now() });
  return bytes;
}
