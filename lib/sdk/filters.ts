// Which texts a person's filters hide. The web client and the gateway's push both ask here.

import type { Preferences } from "./preferences.ts";

/** It has one of `author`, `subject` and `thread`. */
export interface Filter {
  author?: number;
  subject?: string;
  /** The text that is hidden with all below it. */
  thread?: number;
  /** Only texts that have this recipient are hidden. */
  conference?: number;
  /** When it ends, in milliseconds. */
  until?: number;
  /** What the list of filters calls the author or the thread, and the conference. */
  label?: string;
  conference_name?: string;
}

/** As much of a text as a filter looks at. */
export interface TextOutline {
  textNo: number;
  author: number;
  subject: string;
  recipients: number[];
  /** The first text that it is a comment or a footnote to, or 0. */
  parent: number;
}

/** With neither field, the text is shown. */
export interface FilterVerdict {
  filter?: Filter;
  /** The text above it whose parent must be known before it can be judged. */
  lacks?: number;
}

/** The filters on a text and on those above it, as far up as is known. */
interface ThreadFilters {
  filters: Filter[];
  lacks?: number;
}

const SUBJECT_LENGTH = 100;

/** A subject as it is compared: without case, extra spaces, or a mail's "Re:" and "Sv:". */
export const plainSubject = (subject: string): string =>
  subject.slice(0, 2 * SUBJECT_LENGTH).normalize().toLowerCase().replace(/\s+/g, " ")
    .replace(/^( ?(re|sv) ?:)+/, "").trim().slice(0, SUBJECT_LENGTH);

function targetOf({ author, subject, thread }: Filter): string | undefined {
  if (typeof author === "number") return `author ${author}`;
  if (typeof thread === "number") return `thread ${thread}`;
  if (typeof subject === "string") return `subject ${plainSubject(subject)}`;
}

/** Filters that hide the same texts have the same key, so one replaces the other. */
export const filterKey = (filter: Filter): string =>
  `filter ${filter.conference ?? 0} ${targetOf(filter)}`;

/** The filters that are in force, by their keys. */
export function filtersIn(entries: Preferences, now: number): Map<string, Filter> {
  const filters = new Map<string, Filter>();
  for (const [key, { value }] of Object.entries(entries)) {
    const filter = key.startsWith("filter ") && value as Filter | undefined;
    if (filter && targetOf(filter) && now < (filter.until ?? Infinity)) filters.set(key, filter);
  }
  return filters;
}

/** Judges texts, in a time that does not grow with the number of filters. */
export class FilterMatcher {
  readonly #byTarget = new Map<string | undefined, Filter[]>();
  readonly #known = new Map<number, ThreadFilters>();
  #lowestThread = Infinity;

  /** `parentOf` gives a text's first parent, 0 if it has none, and `undefined` if it is not known. */
  constructor(
    filters: Iterable<Filter>,
    private readonly parentOf: (textNo: number) => number | undefined,
  ) {
    for (const filter of filters) {
      const target = targetOf(filter);
      this.#byTarget.set(target, [...this.#byTarget.get(target) ?? [], filter]);
      if (target?.startsWith("thread")) {
        this.#lowestThread = Math.min(this.#lowestThread, filter.thread!);
      }
    }
  }

  judge({ textNo, author, subject, recipients, parent }: TextOutline): FilterVerdict {
    const { filters, lacks } = this.#above(textNo, parent);
    const filter = [...this.#on({ author }), ...this.#on({ subject }), ...filters]
      .find(({ conference }) => !conference || recipients.includes(conference));
    return filter ? { filter } : { lacks };
  }

  #on(target: Filter): Filter[] {
    return this.#byTarget.get(targetOf(target)) ?? [];
  }

  /** Follows only links to older texts, so it never loops, and ends below the oldest filter. */
  #above(textNo: number, parent: number | undefined): ThreadFilters {
    const chain = [textNo];
    let found: ThreadFilters = { filters: [] };
    while (textNo > this.#lowestThread) {
      if (parent === undefined) found = { filters: [], lacks: textNo };
      if (!parent || parent >= textNo) break;
      if (this.#known.has(parent)) {
        found = this.#known.get(parent)!;
        break;
      }
      chain.push(textNo = parent);
      parent = this.parentOf(textNo);
    }
    for (const thread of chain.reverse()) {
      const own = this.#on({ thread });
      if (own.length > 0) found = { ...found, filters: [...found.filters, ...own] };
      this.#known.set(thread, found);
    }
    return found;
  }
}
