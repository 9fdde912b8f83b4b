// Takes over what versions 0.1 and 0.2 stored in the browser.
//
// A tab that runs one of them may still be open. So an item is copied, and is followed as that tab
// changes it. It is removed once it has been changed here, or has lain untouched for a week.

import { batch, untracked } from "@preact/signals";
import { randomId } from "../core/format.ts";
import { coalesced } from "../core/loading.ts";
import type { Table } from "./database.ts";
import { type Draft, type DraftRecipient, draftsOf } from "./drafts.ts";
import { type Arrival, inboxOf, type Message, unaddressedMessage } from "./messages.ts";
import { outboxOf } from "./outbox.ts";
import { type BrowserStorage, keysOf, type Stamps } from "./storage.ts";
import { type User, whileLoggedIn } from "./user.ts";

const FOLLOWED_MS = 7 * 24 * 3600_000;

/** The row that an item has been copied to. */
interface Copy {
  table: "drafts" | "files" | "messages" | "messagesSeen" | "messageDrafts" | "settings";
  id: string | number;
  value: unknown;
}

interface TakenOver extends Copy {
  /** The item as it was copied. */
  item: string;
  at: number;
  /** This version is removing the item, so its absence says nothing of the old tab. */
  isSpent?: boolean;
}

/** Version 0.2's draft, and its message, where they differ from today's. */
type SecondDraft = Draft & { isUncertain?: boolean; keyStore?: string };
type SecondMessage = Message & { keyStore?: string };

/** Version 0.1's draft. It was stored under `new`, or under the number of its parent. */
interface FirstDraft {
  to?: string;
  subject?: string;
  body?: string;
  /** Set if it was sent and no answer came. */
  tried?: {
    key: string;
    text: { recipient_list: { type?: DraftRecipient["type"]; recpt: DraftRecipient }[] };
  };
}

function fromFirstDraft(name: string, old: FirstDraft): Copy {
  const comment = Number(name) || undefined;
  const value: Draft = {
    origin: comment ? { comment } : {},
    key: old.tried?.key ?? randomId(),
    subject: old.subject ?? "",
    body: old.body ?? "",
    // A retry must be the same post. A name that was only typed is for the user to pick.
    recipients: old.tried?.text.recipient_list.map(({ type = "to", recpt }) => (
      { type, conf_no: recpt.conf_no, name: recpt.name, kind: "conference" }
    )),
    typedName: old.tried ? undefined : old.to,
    // It does not say when it was sent, so its key is not relied on.
    tried: old.tried && { at: 0 },
    changed: Date.now(),
  };
  return { table: "drafts", id: comment ? `comment-${comment}` : "first", value };
}

/** `hasPhoto` says whether a photo is stored beside the draft. */
function fromSecond(kind: string, name: string, old: unknown, hasPhoto: boolean): Copy | undefined {
  if (kind === "draft") {
    const { isUncertain, keyStore, ...draft } = old as SecondDraft;
    const tried = isUncertain ? { at: draft.changed, keyStore } : undefined;
    const fileIds = hasPhoto ? [`photo ${name}`] : undefined;
    return draft.origin && { table: "drafts", id: name, value: { ...draft, tried, fileIds } };
  }
  if (kind === "photo") {
    return {
      table: "files",
      id: `photo ${name}`,
      value: { contentType: "image/jpeg", base64: old },
    };
  }
  if (kind === "message") {
    const { keyStore, ...message } = old as SecondMessage;
    const state = message.state === "sending" ? "unconfirmed" : message.state;
    const tried = state === "unconfirmed" ? { at: message.at, keyStore } : undefined;
    return { table: "messages", id: name, value: { ...message, state, tried } };
  }
  if (kind === "message-seen") return { table: "messagesSeen", id: Number(name), value: old };
  if (kind === "message-draft") {
    return name === "unaddressed"
      ? { table: "settings", id: "unaddressed message", value: old }
      : { table: "messageDrafts", id: Number(name), value: old };
  }
  if (kind === "push") return { table: "settings", id: "push", value: old };
}

function parsed<Value>(text: string | null): Value | undefined {
  try {
    return JSON.parse(text ?? "null") ?? undefined;
  } catch {
    return undefined;
  }
}

const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

class TakeOver {
  readonly #taken: Table<string, TakenOver>;
  readonly #storage: BrowserStorage;
  readonly #first: string;
  readonly #second: string;

  constructor(private readonly user: User, stamps: Stamps) {
    this.#taken = user.database.table("takenOver");
    this.#storage = stamps.storage;
    this.#first = `${stamps.oldestPrefixOf(user.person.pers_no)}draft `;
    this.#second = stamps.prefixOf(user.person.pers_no);
  }

  /** Whether a copy has been changed here. Reading it follows the tables that hold copies. */
  get isDue(): boolean {
    return [...this.#taken.rows.values()].some((taken) =>
      !taken.isSpent && this.#isChangedHere(taken)
    );
  }

  readonly run: () => Promise<void> = coalesced(async () => {
    const { database, signal } = this.user;
    // Another tab may have changed a copy, and then removed its item.
    await database.refresh();
    if (signal.aborted || !database.owner.isCurrent()) return;
    const spent = new Map<string, string | null>();
    batch(() => {
      for (const key of new Set([...this.#keys(), ...this.#taken.rows.keys()])) {
        if (!this.#follow(key)) continue;
        spent.set(key, this.#storage.getItem(key));
        const taken = this.#taken.get(key);
        if (taken && !taken.isSpent) this.#taken.set(key, { ...taken, isSpent: true });
      }
    });
    await database.stored();
    // What the browser has refused to store anew is left where it was.
    if (!database.isLasting) return;
    for (const [key, item] of spent) {
      if (this.#storage.getItem(key) !== item) continue;
      this.#storage.removeItem(key);
      this.#taken.delete(key);
    }
  });

  #keys(): string[] {
    return [this.#first, this.#second]
      .flatMap((prefix) => keysOf(this.#storage, prefix).map((key) => prefix + key));
  }

  #isChangedHere({ table, id, value }: Copy): boolean {
    return !isSame(this.user.database.table(table).get(id), value);
  }

  /** Brings one item's copy up to date. Says whether the item is to be removed. */
  #follow(key: string): boolean {
    const text = this.#storage.getItem(key);
    const taken = this.#taken.get(key);
    if (text === null) {
      const isUntouched = taken && !taken.isSpent && !this.#isChangedHere(taken) &&
        !this.#isFileInUse(taken);
      if (isUntouched) this.user.database.table(taken.table).delete(taken.id);
      return true;
    }
    const [, kind, name] = /^(\S*) ?(.*)/s.exec(key.slice(this.#second.length))!;
    const isFirst = key.startsWith(this.#first);
    if (!isFirst && kind === "unsent-marks") return this.#takeMarks(key, text), true;
    const hasPhoto = kind === "draft" &&
      this.#storage.getItem(`${this.#second}photo ${name}`) !== null;
    const item = `${hasPhoto} ${text}`;
    if (taken?.item === item) {
      return taken.isSpent || this.#isChangedHere(taken) || Date.now() - taken.at > FOLLOWED_MS;
    }
    const copy = isFirst
      ? fromFirstDraft(key.slice(this.#first.length), parsed(text) ?? { body: text })
      : parsed(text) === undefined
      ? undefined
      : fromSecond(kind, name, parsed(text), hasPhoto);
    if (copy) this.#store(key, { ...copy, item, at: Date.now() }, taken);
    return false;
  }

  /** A photo is removed with its draft, and not with its item. */
  #isFileInUse({ table, id }: Copy): boolean {
    const { user } = this;
    const drafts = [
      ...draftsOf(user).all(),
      ...outboxOf(user).ofKind("post").map((it) => it.draft),
    ];
    return table === "files" && drafts.some(({ fileIds }) => fileIds?.includes(id as string));
  }

  #store(key: string, copy: TakenOver, earlier: TakenOver | undefined): void {
    const table = this.user.database.table(copy.table);
    const isOwnHere = table.get(copy.id) !== undefined &&
      (!earlier || this.#isChangedHere(earlier));
    // This version has received the same message, and may know more of it.
    if (isOwnHere && copy.table === "messages" && !earlier) copy.value = table.get(copy.id);
    if (isOwnHere && copy.table === "drafts") table.set(randomId(), table.get(copy.id));
    table.set(copy.id, copy.value);
    this.#taken.set(key, copy);
  }

  /** An open tab sends its waiting marks too, which does no harm. */
  #takeMarks(key: string, item: string): void {
    if (this.#taken.get(key)?.item === item) return;
    const marks = parsed<[textNo: number, isRead: boolean][]>(item) ?? [];
    for (const isRead of [true, false]) {
      const texts = marks.filter((mark) => mark[1] === isRead).map(([text_no]) => ({ text_no }));
      if (texts.length > 0) outboxOf(this.user).add("read", { texts, isRead, places: [] });
    }
    this.#taken.set(key, { table: "settings", id: key, value: undefined, item, at: Date.now() });
  }
}

/** Version 0.1 kept a tab's messages in its `sessionStorage`, which no other tab can have open. */
function takeTabMessages(user: User, storage: BrowserStorage, prefix: string): void {
  const read = <Value>(key: string): Value | undefined => parsed(storage.getItem(prefix + key));
  const inbox = inboxOf(user);
  const unseen = read<number>("unseen") ?? 0;
  for (const [age, arrival] of [...(read<Arrival[]>("messages") ?? []).entries()].reverse()) {
    const { party } = inbox.receive(`first-${arrival.at}-${age}`, arrival);
    if (age >= unseen) inbox.markSeen(party.no);
  }
  const draft = read<{ to: string; text: string }>("draft");
  if (draft?.text) unaddressedMessage.set(user, draft);
}

/** Takes over what is there now, and follows it until the login ends. */
export async function takeOver(user: User, stamps: Stamps, tab?: BrowserStorage): Promise<void> {
  const items = new TakeOver(user, stamps);
  await items.run();
  const prefix = `${stamps.oldestPrefixOf(user.person.pers_no)}inbox `;
  if (tab) takeTabMessages(user, tab, prefix);
  await user.database.stored();
  for (const key of tab && user.database.isLasting ? keysOf(tab, prefix) : []) {
    tab!.removeItem(prefix + key);
  }
  whileLoggedIn(user, () => items.isDue && untracked(items.run));
  addEventListener(
    "storage",
    ({ key }) => /^(httpkom app|reader) /.test(key ?? "") && items.run(),
    user,
  );
}
