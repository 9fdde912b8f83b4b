import { LRUCache } from "lru-cache";
import { Gate } from "../util/gate.ts";

const LARGE = 64 * 1024;

/** A reply's size is known only once it has been gathered, so few connections may gather at once. */
export class LargeReplies {
  readonly tiers: readonly { above: number; gate: Gate }[] = [
    { above: LARGE, gate: new Gate(32) },
    { above: 1024 * 1024, gate: new Gate(1) },
  ];
  readonly #sizes = new LRUCache<string, number>({ max: 1024 });

  /** Remembers the size of a call's reply, if it was large. `line` is the call's wire form. */
  note(line: string, size: number): void {
    if (size > LARGE) this.#sizes.set(line, size);
  }

  /** The size that the same call's reply once had, if that was large, and otherwise 0. */
  expectedSize(line: string): number {
    return this.#sizes.size > 0 && this.#sizes.get(line) || 0;
  }
}

/** One connection's places among those that gather large replies. */
export class Gathering {
  readonly #tiers: LargeReplies["tiers"];
  #entered = 0;

  constructor(shared: LargeReplies | undefined) {
    this.#tiers = shared?.tiers ?? [];
  }

  /** Whether a reply of this size needs another place before more of it is read. */
  outgrows(size: number): boolean {
    return size > this.#tiers[this.#entered]?.above;
  }

  /** Waits for the places that it needs. Meanwhile the rest of the reply stays with the server. */
  async growTo(size: number): Promise<void> {
    for (; this.outgrows(size); this.#entered++) await this.#tiers[this.#entered].gate.enter();
  }

  /** The reply is whole, or will never be. */
  finish(): void {
    while (this.#entered > 0) this.#tiers[--this.#entered].gate.leave();
  }
}
