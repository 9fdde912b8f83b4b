// The texts on the device. Each is stored once, and every screen shows that copy.

import { batch, computed, signal } from "@preact/signals";
import { ignoring } from "../core/errors.ts";
import { coalesced, type Loadable, Resource } from "../core/loading.ts";
import { type CallOptions, RefusedError, type Text, type TextStatus } from "../sdk.ts";
import type { Table } from "./database.ts";
import { networkOf, ONCE } from "./network.ts";
import type { TextRef } from "./outbox.ts";
import { perUser, type User } from "./user.ts";

/** As many numbers as one request takes. */
export const MOST_IN_REQUEST = 100;

/** No request is under way for longer than this. */
const LONGEST_REQUEST_MS = 120_000;

export interface HeldText {
  text: Text;
  /** About how many bytes it takes. */
  size: number;
  /** The text that it was a comment to, until the server removed that link. */
  formerParent?: number;
  /** It is known to have changed since it was fetched. */
  isStale?: boolean;
}

/** Why a text is gone. Only an event shows that it was deleted, and not moved out of reach. */
export type Absence = "deleted" | "unreachable";

const NO_SUCH_TEXT = new RefusedError("The text is deleted, or you may not read it.", {
  status: 404,
  body: { error_type: "protocol-a", error_code: 14, error_status: "", error_msg: "NoSuchText" },
});

export const refOf = ({ text_no, creation_time }: TextRef): TextRef => ({ text_no, creation_time });

const isSameText = (a: TextStatus, b: TextStatus): boolean =>
  a.creation_time === b.creation_time && a.author.pers_no === b.author.pers_no;

export const placesOf = ({ recipient_list }: TextStatus): number[] =>
  recipient_list.flatMap(({ recpt }) => recpt?.conf_no ?? []);

export function inChunks<Item>(items: Item[], size: number): Item[][] {
  const length = Math.ceil(items.length / size);
  return Array.from({ length }, (_, at) => items.slice(at * size, (at + 1) * size));
}

class Texts {
  readonly held: Table<number, HeldText>;
  /** When each text was last on the screen. */
  readonly opened: Table<number, number>;
  readonly gone = signal<ReadonlyMap<number, Absence>>(new Map());
  /** The texts that have been compared with the server's since the last break. */
  readonly #checked = new Set<number>();
  /** When word last came that each text had changed, with the earliest first. */
  readonly #changedAt = new Map<number, number>();

  constructor(private readonly user: User) {
    this.held = user.database.table("texts");
    this.opened = user.database.table("opened");
    user.onStale(() => {
      this.#checked.clear();
      this.#checkStale();
    });
  }

  get(textNo: number): Text | undefined {
    return this.held.get(textNo)?.text;
  }

  /** A list's texts as they are now: without those that are gone, and with any later changes. */
  latest<Listed extends Text>(listed: Listed[]): Listed[] {
    return listed.filter(({ text_no }) => !this.gone.value.has(text_no)).map((text) => {
      const held = this.get(text.text_no);
      return held && isSameText(held, text) ? { ...text, ...held } : text;
    });
  }

  /** One text for a screen: the device's copy at once, and the server's at each `reload`. */
  watch(textNo: number): Loadable<Text> {
    const { error, reload } = new Resource(() => this.read(textNo, ONCE));
    return {
      value: computed(() => this.get(textNo)),
      error: computed(() => this.gone.value.has(textNo) ? NO_SUCH_TEXT : error.value),
      reload,
    };
  }

  /** The text as the server has it now, or `undefined` if it is gone. It counts as opened. */
  async read(text_no: number, options?: CallOptions): Promise<Text | undefined> {
    this.noteOpened([text_no]);
    if (this.get(text_no)) await this.check([text_no], options);
    if (!this.get(text_no)) {
      const askedAt = performance.now();
      const text = await this.user.session.readText({ text_no }, options)
        .catch(ignoring("NoSuchText", "TextZero")).catch(networkOf(this.user).noteFailure);
      if (text) this.keep([text], askedAt);
      else this.forget([text_no], "unreachable");
    }
    return this.get(text_no);
  }

  /** Has texts stay on the device for a while, whether or not they are unread. */
  noteOpened(textNos: number[]): void {
    const now = Date.now();
    batch(() => textNos.forEach((textNo) => this.opened.set(textNo, now)));
  }

  /** Fetches up to `MOST_IN_REQUEST` whole texts. */
  async fetch(text_nos: number[]): Promise<void> {
    const askedAt = performance.now();
    const found: Text[] = [];
    const query = { text_nos, bodies: true, limit: MOST_IN_REQUEST };
    for await (const text of this.user.session.each("findTexts", query, ONCE)) found.push(text);
    batch(() => {
      this.keep(found, askedAt);
      this.forget(text_nos.filter((textNo) => !this.get(textNo)), "unreachable");
    });
  }

  /** For a screen's texts: fetches those that the device lacks, and checks the others. */
  async need(textNos: number[]): Promise<void> {
    const missing = textNos.filter((textNo) => !this.get(textNo));
    this.noteOpened(missing);
    this.checkIfDue(textNos);
    for (const chunk of inChunks(missing, MOST_IN_REQUEST)) {
      await this.fetch(chunk).catch(networkOf(this.user).noteFailure);
    }
  }

  /** Stores whole texts that have just come from the server, in a request made at `askedAt`. */
  keep(texts: Text[], askedAt = 0): void {
    const gone = new Map(this.gone.peek());
    batch(() => {
      for (const text of texts) {
        // The reply may be older than the event that told of the deletion.
        if (gone.get(text.text_no) === "deleted") continue;
        gone.delete(text.text_no);
        this.#store(text, askedAt);
      }
      if (gone.size !== this.gone.peek().size) this.gone.value = gone;
    });
  }

  /** Brings the device's copies up to date with a list that has just come from the server. */
  noteListed(statuses: TextStatus[]): void {
    batch(() => {
      this.doubtAbsence(statuses.map(({ text_no }) => text_no));
      for (const status of statuses) this.#noteStatus(status, 0);
    });
  }

  /** Asks for the statuses of texts, brings the device's copies up to date, and gives them. */
  async check(textNos: number[], options: CallOptions = ONCE): Promise<Map<number, TextStatus>> {
    const statuses = new Map<number, TextStatus>();
    for (const text_nos of inChunks(textNos, MOST_IN_REQUEST)) {
      const askedAt = performance.now();
      const { text_stats } = await this.user.session.readStatuses({ text_nos }, options)
        .catch(networkOf(this.user).noteFailure);
      const found = text_nos.flatMap((textNo) => text_stats[textNo] ?? []);
      for (const status of found) statuses.set(status.text_no, status);
      batch(() => {
        for (const status of found) this.#noteStatus(status, askedAt);
        this.forget(text_nos.filter((textNo) => !statuses.has(textNo)), "unreachable");
      });
    }
    return statuses;
  }

  /** Those of the texts that can still be read, and whose numbers have not gone to other texts. */
  async confirm(refs: TextRef[], options: CallOptions): Promise<TextStatus[]> {
    const statuses = await this.check(refs.map(({ text_no }) => text_no), options);
    return refs.flatMap(({ text_no, creation_time }) => {
      const status = statuses.get(text_no);
      return status && (creation_time ?? status.creation_time) === status.creation_time
        ? status
        : [];
    });
  }

  /** The same for one text. Throws if it is gone. */
  async require(ref: TextRef, options: CallOptions = {}): Promise<TextStatus> {
    const [status] = await this.confirm([ref], options);
    if (!status) throw NO_SUCH_TEXT;
    return status;
  }

  /**
   * Checks the held texts among these that may have changed unnoticed. If that takes a request, the
   * `later` ones go with it. Never rejects.
   */
  async checkIfDue(textNos: number[], later: () => number[] = () => []): Promise<void> {
    const isDue = (textNo: number): boolean =>
      this.get(textNo) !== undefined && !this.#checked.has(textNo);
    if (!textNos.some(isDue)) return;
    const due = [...new Set([...textNos, ...later()])].filter(isDue);
    for (const textNo of due) this.#checked.add(textNo);
    await this.check(due).catch(() => {});
  }

  /** For texts that are known to have changed. Never rejects. */
  noteChanged(textNos: number[]): Promise<void> {
    const now = performance.now();
    for (const [textNo, at] of this.#changedAt) {
      if (at > now - LONGEST_REQUEST_MS) break;
      this.#changedAt.delete(textNo);
    }
    for (const textNo of textNos) {
      this.#changedAt.delete(textNo);
      this.#changedAt.set(textNo, now);
      const held = this.held.get(textNo);
      // Stored, since the event does not come again after a reload.
      if (held && !held.isStale) this.held.set(textNo, { ...held, isStale: true });
    }
    return this.#checkStale();
  }

  /** Removes texts that are gone from the device. */
  forget(textNos: number[], absence: Absence): void {
    if (textNos.length === 0) return;
    const gone = new Map(this.gone.peek());
    for (const textNo of textNos) if (gone.get(textNo) !== "deleted") gone.set(textNo, absence);
    batch(() => {
      this.gone.value = gone;
      textNos.forEach((textNo) => this.drop(textNo));
    });
  }

  /** Lets unreachable texts be asked for again, or with no argument all that are gone. */
  doubtAbsence(textNos?: Iterable<number>): void {
    const gone = new Map(textNos && this.gone.peek());
    for (const textNo of textNos ?? []) if (gone.get(textNo) === "unreachable") gone.delete(textNo);
    if (gone.size !== this.gone.peek().size) this.gone.value = gone;
  }

  /** Removes the device's copy of a text. */
  drop(textNo: number): void {
    this.held.delete(textNo);
    this.#checked.delete(textNo);
    this.user.database.table("proposals").delete(textNo);
  }

  async delete(text: TextStatus, options?: CallOptions): Promise<void> {
    const { text_no } = text;
    await this.user.session.deleteText(refOf(text), options);
    this.forget([text_no], "deleted");
    const linked = [...text.comment_to_list, ...text.comment_in_list].map((link) => link.text_no);
    this.noteOwnChange([text_no, ...linked], placesOf(text));
  }

  /** For what this session has changed, since the server tells only a conference's members. */
  noteOwnChange(textNos: number[], confNos: number[] = []): void {
    this.noteChanged(textNos);
    this.user.noteOwnChange(
      ...textNos.map((textNo) => `text ${textNo}` as const),
      ...confNos.map((confNo) => `texts in ${confNo}` as const),
    );
  }

  readonly #checkStale = coalesced(async () => {
    const stale = [...this.held.rows].filter(([, { isStale }]) => isStale);
    await this.check(stale.map(([textNo]) => textNo)).catch(() => {});
  });

  #noteStatus(status: TextStatus, askedAt: number): void {
    const held = this.get(status.text_no);
    if (!held) return;
    if (!isSameText(held, status)) return this.drop(status.text_no);
    const { content_type, subject, body } = held;
    this.#store({ ...status, content_type, subject, body }, askedAt);
  }

  #store(listed: Text, askedAt: number): void {
    // Lists add fields of their own.
    const { depth: _depth, snippet: _snippet, mark: _mark, ...text } = listed as
      & Text
      & Record<"depth" | "snippet" | "mark", unknown>;
    const json = JSON.stringify(text);
    const old = this.held.get(text.text_no);
    this.#checked.add(text.text_no);
    // A reply can be older than the event that told of a change.
    const isStale = askedAt < (this.#changedAt.get(text.text_no) ?? 0);
    if (isStale) queueMicrotask(this.#checkStale);
    if (old && JSON.stringify(old.text) === json && Boolean(old.isStale) === isStale) return;
    const isSame = old && isSameText(old.text, text);
    if (!isSame || `${placesOf(old.text)}` !== `${placesOf(text)}`) {
      this.user.database.table("proposals").delete(text.text_no);
    }
    const formerParent = isSame && text.comment_to_list.length === 0
      ? old.text.comment_to_list[0]?.text_no ?? old.formerParent
      : undefined;
    this.held.set(text.text_no, {
      text,
      size: new TextEncoder().encode(json).length,
      formerParent,
      isStale,
    });
  }
}

export const textsOf = perUser((user) => new Texts(user));
