import { isSameBytes } from "../util/same_bytes.ts";

/** Longer strings seldom recur. */
const LONGEST = 64;
const SLOTS = 1024;

/**
 * Lets replies share the short strings that most of them have, such as a content type. Without it a
 * text's status takes 20% more memory for each aux-item, which shows in the peaks under overload.
 */
export class RecurringBytes {
  /** The latest string for each hash. */
  readonly #latest: Uint8Array[] = Array(SLOTS).fill(new Uint8Array());

  /** An array with the same bytes, which outlives the view and must not be changed. */
  copyOf(view: Uint8Array): Uint8Array {
    if (view.length > LONGEST) return view.slice();
    let hash = 0;
    for (let at = 0; at < view.length; at++) hash = (hash * 31 + view[at]) % SLOTS;
    if (!isSameBytes(this.#latest[hash], view)) this.#latest[hash] = view.slice();
    return this.#latest[hash];
  }
}
