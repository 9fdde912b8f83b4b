const SLOTS = 2 ** 16;

/** A slot has a text's number, its author, and a time. */
const SLOT_LENGTH = 3;

function slotOf(textNo: number): number {
  return textNo % SLOTS * SLOT_LENGTH;
}

/**
 * Texts' authors, each with the time at which it was known to be public. The size is fixed: a text
 * replaces the one whose number has the same last 16 bits.
 */
export class AuthorTable {
  #slots = new Float64Array(SLOTS * SLOT_LENGTH);

  /** The author, if it was public at `earliest` or later. */
  get(textNo: number, earliest: number): number | undefined {
    const at = slotOf(textNo);
    const slots = this.#slots;
    // `| 0` makes V8 store the author as an integer, as it does those that come from the server.
    return slots[at] === textNo && slots[at + 2] >= earliest ? slots[at + 1] | 0 : undefined;
  }

  set(textNo: number, author: number, publicAt: number): void {
    const at = slotOf(textNo);
    this.#slots[at] = textNo;
    this.#slots[at + 1] = author;
    this.#slots[at + 2] = publicAt;
  }

  delete(textNo: number): void {
    const at = slotOf(textNo);
    if (this.#slots[at] === textNo) this.#slots[at + 2] = -Infinity;
  }

  clear(): void {
    this.#slots = new Float64Array(SLOTS * SLOT_LENGTH);
  }
}
