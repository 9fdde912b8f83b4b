// Choices that follow the person to every device, in a block of their user area.

import { computed, type ReadonlySignal } from "@preact/signals";
import { explain, hasErrorName, PlainError } from "../core/errors.ts";
import {
  type CallOptions,
  EMPTY_PREFERENCES,
  formatPreferences,
  mergePreferences,
  parsePreferences,
  type Preference,
  type Preferences,
  PREFERENCES_BLOCK as block,
  UnavailableError,
} from "../sdk.ts";
import { type Delivery, outboxOf, type Waiting } from "./outbox.ts";
import { Snapshot } from "./snapshot.ts";
import { perUser, type User } from "./user.ts";
import { t } from "./words.ts";

declare module "./outbox.ts" {
  interface Changes {
    preference: { key: string; entry: Preference };
  }
}

/** A block's text and its `ETag`. Both are absent if there is no such block. */
export async function readBlock(
  { session }: User,
  block: string,
  options: CallOptions,
): Promise<{ text?: string; tag?: string }> {
  try {
    const reply = await session.readBlock({ block }, options);
    const text = await reply.text().catch((cause) => {
      throw new UnavailableError("The reply was cut off.", { cause });
    });
    return { text, tag: reply.headers.get("etag") ?? undefined };
  } catch (error) {
    if (hasErrorName(error, "not-found")) return {};
    throw error;
  }
}

const waitingOf = (user: User): Waiting<"preference">[] =>
  outboxOf(user).ofKind("preference").filter(({ isTakenBack }) => !isTakenBack);

const entryOf = ({ key, entry }: Waiting<"preference">): [string, Preference] => [key, entry];

class OwnPreferences {
  /** The server's last word. */
  readonly stored: Snapshot<Preferences>;
  /** With the changes that wait. */
  readonly entries: ReadonlySignal<Preferences>;

  constructor(private readonly user: User) {
    this.stored = new Snapshot(user, "preferences", async (options) => {
      const { text = "" } = await readBlock(user, block, options);
      return parsePreferences(text)?.entries ?? {};
    });
    // As text, so that other changes to the outbox leave the preferences alone.
    const waiting = computed(() => JSON.stringify(waitingOf(user).map(entryOf)));
    this.entries = computed(() =>
      mergePreferences(this.stored.value.value ?? {}, JSON.parse(waiting.value))
    );
    user.onStale(this.stored.reload, "user area");
  }

  get(key: string): unknown {
    return this.entries.value[key]?.value;
  }

  /** With `undefined`, it removes the entry. */
  set(key: string, value: unknown): void {
    // It must count as later than what it replaces, also if this device's clock is behind.
    const at = Math.max(Date.now(), (this.entries.peek()[key]?.at ?? 0) + 1);
    outboxOf(this.user).add("preference", { key, entry: { at, value } });
  }
}

export const preferencesOf = perUser((user) => new OwnPreferences(user));

/** Gives false if another device saved the block after this one read it. */
async function tryToSave(
  user: User,
  changes: Waiting<"preference">[],
  options: CallOptions,
): Promise<boolean> {
  const { text, tag = "" } = await readBlock(user, block, options);
  const stored = text === undefined ? EMPTY_PREFERENCES : parsePreferences(text);
  if (!stored) throw new PlainError(t.preferencesUnreadable);
  const entries = mergePreferences(stored.entries, changes.map(entryOf));
  const body = formatPreferences({ ...stored, entries });
  if (body === text) return true;
  const headers = { [text === undefined ? "if-none-match" : "if-match"]: tag || "*" };
  try {
    await user.session.saveBlock({ block, body }, { ...options, headers });
    return true;
  } catch (error) {
    if (hasErrorName(error, "stale-version")) return false;
    throw error;
  }
}

const MOST_TRIES = 5;

export const preferenceDelivery: Delivery<"preference"> = {
  async send(user, _first, options): Promise<void> {
    // Each save makes a text on the server, so all that waits goes together.
    const changes = waitingOf(user);
    for (let tries = 1; !await tryToSave(user, changes, options); tries++) {
      if (tries === MOST_TRIES) throw new UnavailableError("The block keeps changing.");
    }
    await preferencesOf(user).stored.renew();
    for (const { id } of changes) outboxOf(user).remove(id);
  },

  giveBack(user, _change, error): void {
    if (error) user.tell({ kind: "error", text: `${t.preferenceRefused} ${explain(error)}` });
  },
};
