/** Longer strings seldom recur. */
const LONGEST = 64;
const SLOTS = 1024;

/** Whether two arrays hold the same bytes. For short ones it is quicker than a call out of V8. */
export function sameBytes(one: Uint8Array, other: Uint8Array): boolean {
  let isSame = one.length === other.length;
  for (let at = 0; isSame && at < one.length; at++) isSame = one[at] === other[at];
  return isSame;
}

/**
 * Lets replies share the short strings that most of them have, such as a content type. A new array
 * costs as much as reading all the rest of a text's status.
 */
export class RecurringBytes {
  /** The latest string for each hash. */
  readonly #latest: Uint8Array[] = Array(SLOTS).fill(new Uint8Array());

  /** An array with the same bytes, which outlives the view and must not be changed. */
  copyOf(view: Uint8Array): Uint8Array {
    if (view.length > LONGEST) return view.slice();
    let hash = 0;
    for (let at = 0; at < view.length; at++) hash = (hash * 31 + view[at]) % SLOTS;
    if (!sameBytes(this.#latest[hash], view)) this.#latest[hash] = view.slice();
    return this.#latest[hash];
  }
}
