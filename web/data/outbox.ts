// Every change that the server does not have yet. Screens show these on top of the server's last
// word, and `sender.ts` sends them in order.

import { computed, type ReadonlySignal } from "@preact/signals";
import { randomId } from "../core/format.ts";
import type { CallOptions } from "../sdk.ts";
import type { Table } from "./database.ts";
import { perUser, type User } from "./user.ts";

/** A text's number, and what tells it from a text that a restored database gives the same number. */
export interface TextRef {
  text_no: number;
  creation_time?: string;
}

/** The first time that a change was sent with no answer. */
export interface FirstTry {
  at: number;
  /** The session's `keyStore`. */
  keyStore?: string;
}

/** Each kind of change, and its fields, which are a stored format. Its own file adds it here. */
// deno-lint-ignore no-empty-interface
export interface Changes {}

export type ChangeKind = keyof Changes;

/** A change in the outbox. */
export type Waiting<Kind extends ChangeKind = ChangeKind> = {
  [Each in Kind]: Changes[Each] & {
    kind: Each;
    id: string;
    /** When it was made, in milliseconds. Each is later than those before it. */
    at: number;
    isTakenBack?: boolean;
  };
}[Kind];

/** How one kind of change is sent. */
export interface Delivery<Kind extends ChangeKind> {
  /**
   * Makes the change on the server, and brings the device's copy up to date. It may run again after
   * any failure. It may send later changes too, and then removes those from the outbox itself.
   */
  send(user: User, change: Waiting<Kind>, options: CallOptions): Promise<void>;
  /** Keeps what the member wrote, when it is refused with `error`, or with none is taken back. */
  giveBack(user: User, change: Waiting<Kind>, error?: unknown): void;
}

/** The gateway keeps an idempotency key for 24 hours. */
const KEY_LASTS_MS = 23 * 3600_000;

/** Whether the gateway still knows the key of this try, and so carries out a repeat only once. */
export const isKeyKnown = ({ session }: User, { at, keyStore }: FirstTry): boolean =>
  keyStore === session.keyStore && Math.abs(Date.now() - at) < KEY_LASTS_MS;

export const firstTry = ({ session }: User): FirstTry => ({
  at: Date.now(),
  keyStore: session.keyStore,
});

class Outbox {
  /** Oldest first. */
  readonly all: ReadonlySignal<Waiting[]>;
  readonly #table: Table<string, Waiting>;

  constructor({ database }: User) {
    this.#table = database.table("outbox");
    this.all = computed(() => [...this.#table.rows.values()].sort((a, b) => a.at - b.at));
  }

  get(id: string): Waiting | undefined {
    return this.#table.get(id);
  }

  ofKind<Kind extends ChangeKind>(kind: Kind): Waiting<Kind>[] {
    return this.all.value.filter((change) => change.kind === kind) as unknown as Waiting<Kind>[];
  }

  add<Kind extends ChangeKind>(kind: Kind, fields: Changes[Kind]): void {
    const id = randomId();
    const at = Math.max(Date.now(), (this.all.peek().at(-1)?.at ?? 0) + 1);
    this.#table.set(id, { ...fields, kind, id, at } as unknown as Waiting);
  }

  /**
   * Stores how far a change has come, before a request that must not be repeated blindly. Throws an
   * `AbortError` if the change has been taken back, in any tab.
   */
  async record<Change extends Waiting>(change: Change, fields: Partial<Change>): Promise<Change> {
    const stored = await this.#table.update(
      change.id,
      (old) => old && !old.isTakenBack ? { ...old, ...fields } : old,
    );
    if (stored && !stored.isTakenBack) return stored as Change;
    throw new DOMException("The change was taken back.", "AbortError");
  }

  /** Stops any tab from sending the change, and gives it as it then is. */
  stop(id: string): Promise<Waiting | undefined> {
    return this.#table.update(id, (old) => old && { ...old, isTakenBack: true });
  }

  remove(id: string): void {
    this.#table.delete(id);
  }
}

export const outboxOf = perUser((user) => new Outbox(user));
