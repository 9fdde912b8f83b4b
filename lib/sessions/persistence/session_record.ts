import { lookupHashOf, Seal } from "../../storage/seal.ts";
import type { RecordChange, RecordLabel, RecordTimes } from "../../storage/session_table.ts";

/** One session's record, which only its connection id opens, and what has yet to be written of it. */
export class SessionRecord {
  readonly hash: string;
  readonly #seal: Seal;
  /** The names of the parts that the database has. */
  readonly #written = new Set<string>();
  /** A part with the value `undefined` is to be deleted. */
  readonly #changes = new Map<string, unknown>();
  #times: RecordTimes | undefined;
  #label: RecordLabel | undefined;

  /** `times` are given for a record that the database does not have yet. */
  constructor(id: string, times?: RecordTimes) {
    this.hash = lookupHashOf(id);
    this.#seal = new Seal(id);
    this.#times = times;
  }

  /** How many parts have yet to be written or deleted. */
  get changedParts(): number {
    return this.#changes.size;
  }

  /** Opens the parts that the database has. Throws if one is damaged. */
  open(parts: readonly { name: string; sealed: Uint8Array }[]): Map<string, unknown> {
    for (const { name } of parts) this.#written.add(name);
    return new Map(parts.map(({ name, sealed }) => [name, this.#seal.open(name, sealed)]));
  }

  has(name: string): boolean {
    return this.#changes.has(name)
      ? this.#changes.get(name) !== undefined
      : this.#written.has(name);
  }

  set(name: string, value: object): void {
    this.#changes.set(name, value);
  }

  delete(name: string): void {
    if (this.#written.has(name)) this.#changes.set(name, undefined);
    else this.#changes.delete(name);
  }

  setLabel(label: RecordLabel): void {
    this.#label = label;
  }

  /** Seals what has yet to be written. */
  change(): RecordChange {
    const parts = [...this.#changes].map(([name, value]): RecordChange["parts"][0] => [
      name,
      value === undefined ? undefined : this.#seal.seal(name, value),
    ]);
    return { hash: this.hash, times: this.#times, label: this.#label, parts };
  }

  /** Notes that the database has taken `change()`. */
  markWritten(): void {
    for (const [name, value] of this.#changes) {
      if (value === undefined) this.#written.delete(name);
      else this.#written.add(name);
    }
    this.#changes.clear();
    this.#times = undefined;
    this.#label = undefined;
  }
}
