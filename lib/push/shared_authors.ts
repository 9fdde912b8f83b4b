import { LRUCache } from "lru-cache";

/**
 * Who wrote the texts that are being commented on, on one server. Every member of a conference hears
 * of a comment at once, and one of them asks for all. Nothing from here is shown to anyone.
 */
export class SharedAuthors {
  readonly #authors = new LRUCache<number, Promise<number | undefined>>({ max: 4096 });

  /** `ask` gives the author, or `undefined` if the asker may not read the text or has no link. */
  async authorOf(
    textNo: number,
    ask: () => Promise<number | undefined>,
  ): Promise<number | undefined> {
    const shared = this.#authors.get(textNo);
    const known = shared && await shared;
    if (known !== undefined) return known;
    // An author can always read their own text, even if whoever asked first could not.
    const asking = ask();
    if (!shared) this.#authors.set(textNo, asking);
    const author = await asking;
    if (author !== undefined) this.#authors.set(textNo, asking);
    return author;
  }

  /** For when the server has restarted, and may have given old numbers to new texts. */
  clear(): void {
    this.#authors.clear();
  }
}
