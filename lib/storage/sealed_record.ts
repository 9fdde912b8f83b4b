import type { RecordTable } from "./record_table.ts";
import { lookupHashOf, Seal } from "./seal.ts";

/** One record, which only its secret can find and open. Its writes happen in the order asked. */
export class SealedRecord {
  readonly hash: string;
  readonly #table: RecordTable;
  readonly #secret: string;
  #lastWrite: Promise<unknown> = Promise.resolve();
  #isErased = false;

  constructor(table: RecordTable, secret: string) {
    this.hash = lookupHashOf(secret);
    this.#table = table;
    this.#secret = secret;
  }

  /** Every part, by name. Rejects if one is damaged. */
  async read(): Promise<Record<string, unknown>> {
    const seal = new Seal(this.#secret);
    const parts = this.#table.parts(this.hash).map((
      { name, sealed },
    ) => [name, seal.open(name, sealed)]);
    return Object.fromEntries(await Promise.all(parts));
  }

  /** Stores one part. Does nothing if the record is erased first. */
  write(name: string, value: unknown): Promise<void> {
    const sealing = new Seal(this.#secret).seal(name, value);
    const writing = Promise.all([sealing, this.#lastWrite]).then(([sealed]) => {
      if (!this.#isErased) this.#table.put(this.hash, name, sealed);
    });
    this.#lastWrite = writing.catch(() => {});
    return writing;
  }

  erase(): void {
    this.#isErased = true;
    this.#table.erase(this.hash);
  }
}
