// The user's filters, and which texts they hide.

import { batch, computed, type ReadonlySignal, signal } from "@preact/signals";
import {
  type Filter,
  filterKey,
  FilterMatcher,
  filtersIn,
  type FilterVerdict,
  type Text,
  type TextOutline,
} from "../sdk.ts";
import type { Table } from "./database.ts";
import { preferencesOf } from "./preferences.ts";
import { isAuthor } from "./rights.ts";
import { placesOf, textsOf } from "./texts.ts";
import { delayed, perUser, type User, whileLoggedIn } from "./user.ts";

/** What is remembered of a text that is not on the device. One that cannot be read has no outline. */
export interface OutlineRow {
  outline?: TextOutline;
  /** The server's boot time then. After a restart, the number may be another text's. */
  bootTime?: string;
}

type Judge = (textNo: number) => FilterVerdict;

/** A timer cannot be set for weeks, and stands still while the device sleeps. */
const LONGEST_WAIT_MS = 3600_000;

export const outlineOf = (text: Text): TextOutline => ({
  textNo: text.text_no,
  author: text.author.pers_no,
  subject: text.subject?.slice(0, 200) ?? "",
  recipients: placesOf(text),
  parent: text.comment_to_list[0]?.text_no ?? 0,
});

class Filters {
  /** Those that are in force, by their keys. */
  readonly all: ReadonlySignal<ReadonlyMap<string, Filter>>;
  /** `outlines.ts` fills this. */
  readonly outlines: Table<number, OutlineRow>;
  /** Changes when a filter may have ended. */
  readonly #clock = signal(0);
  /** Made anew when a filter or a text changes, and not at each Next. */
  readonly #judge = computed((): Judge => {
    if (this.all.value.size === 0) return () => ({});
    this.outlines.rows;
    textsOf(this.user).held.rows;
    const matcher = new FilterMatcher(this.all.value.values(), (no) => this.#parentOf(no));
    const verdicts = new Map<number, FilterVerdict>();
    return (textNo) => {
      let verdict = verdicts.get(textNo);
      if (!verdict) {
        const row = this.#rowOf(textNo);
        verdict = !row ? { lacks: textNo } : row.outline ? matcher.judge(row.outline) : {};
        verdicts.set(textNo, verdict);
      }
      return verdict;
    };
  });

  constructor(private readonly user: User) {
    this.outlines = user.database.table("outlines");
    this.all = computed(() => {
      this.#clock.value;
      return filtersIn(preferencesOf(user).entries.value, Date.now());
    });
    const tickAfter = delayed(user, () => this.#clock.value++);
    whileLoggedIn(user, () => {
      const ends = [...this.all.value.values()].flatMap(({ until }) => until ?? []);
      if (ends.length > 0) tickAfter(Math.min(Math.min(...ends) - Date.now(), LONGEST_WAIT_MS));
    });
    user.onStale(() => this.#clock.value++);
  }

  /** Judges the unread texts by number. It is another function whenever an answer may change. */
  get judge(): Judge {
    return this.#judge.value;
  }

  /** Those of a thread's texts that are hidden. The user's own never are. */
  hiddenAmong(texts: Text[]): Set<Text> {
    const outlines = new Map(texts.map((text) => [text.text_no, outlineOf(text)]));
    const parentOf = (textNo: number) => outlines.get(textNo)?.parent ?? this.#parentOf(textNo);
    const matcher = new FilterMatcher(this.all.value.values(), parentOf);
    const isHidden = (text: Text) => matcher.judge(outlines.get(text.text_no)!).filter;
    return new Set(texts.filter((text) => !isAuthor(this.user, text) && isHidden(text)));
  }

  /** Gives a function that takes the filter back. Filters that have ended are cleared away. */
  add(filter: Filter): () => void {
    const preferences = preferencesOf(this.user);
    const key = filterKey(filter);
    const replaced = preferences.get(key);
    batch(() => {
      for (const [other, { until }] of filtersIn(preferences.entries.peek(), 0)) {
        if (until && until < Date.now()) this.remove(other);
      }
      preferences.set(key, filter);
    });
    return () => preferences.set(key, replaced);
  }

  remove(key: string): void {
    preferencesOf(this.user).set(key, undefined);
  }

  #rowOf(textNo: number): OutlineRow | undefined {
    const text = textsOf(this.user).get(textNo);
    return text ? { outline: outlineOf(text) } : this.outlines.get(textNo);
  }

  #parentOf(textNo: number): number | undefined {
    const row = this.#rowOf(textNo);
    return row && (row.outline?.parent ?? 0);
  }
}

export const filtersOf = perUser((user) => new Filters(user));
