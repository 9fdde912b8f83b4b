// When a long job stops its page early. No other domain code knows what anything takes of memory.

import type { SendOptions } from "../client/connection.ts";
import type { Text } from "../api/shapes/texts.ts";
import type { AuxItem, TextStat } from "../protocol/types.ts";
import type { Deadline } from "../util/deadline.ts";
import { CALL_BYTES, type Meter } from "../util/meter.ts";
import { Pacer } from "../util/pace.ts";
import { findAuxItem } from "./texts/find_aux_item.ts";

const MIB = 1024 * 1024;

/** A `Meter`, without its figures. Each method throws if the request may not go on. */
export interface Holdings {
  readonly countReply: Required<SendOptions<unknown>>["beforeReading"];
  countCall(): void;
  keep(value: unknown): void;
  forBatch(): Holdings;
  release(): void;
}

/** What paging needs of a `Kom`. */
interface Job {
  readonly holdings: Holdings;
  readonly deadline: Deadline;
}

function bytesLeft({ holdings }: Job): number {
  return (holdings as Meter).memory.bytesLeft;
}

/** Batch sizes are chosen for a request with this much left. The default budget gives it 16 MiB. */
const ROOMY_BYTES = 12 * MIB;

/** A batch's fixed size, or a part of it where the operator has set a small memory budget. */
export function batchSize(job: Job, usual: number): number {
  return Math.max(Math.floor(usual * Math.min(bytesLeft(job) / ROOMY_BYTES, 1)), 1);
}

/** However long a request may take, a client gets a page about this often. */
const LONGEST_MS = 10_000;

/**
 * What a job may use to find one page: a quarter of the request's time, and half of its memory. The
 * rest is for fetching and sending the page. Check it after each step and not before the first, so
 * that every page makes progress.
 */
export class Allowance {
  readonly pacer: Pacer = new Pacer();
  readonly #job: Job;
  readonly #deadline: Deadline;
  readonly #bytesAtStart: number;

  constructor(job: Job) {
    const now = performance.now();
    this.#job = job;
    this.#deadline = now + Math.min((job.deadline - now) / 4, LONGEST_MS);
    this.#bytesAtStart = bytesLeft(job);
  }

  get isLate(): boolean {
    return performance.now() >= this.#deadline;
  }

  get isFull(): boolean {
    return bytesLeft(this.#job) <= this.#bytesAtStart / 2;
  }

  get isHalfFull(): boolean {
    return bytesLeft(this.#job) < this.#bytesAtStart * 3 / 4;
  }

  get isSpent(): boolean {
    return this.isFull || this.isLate;
  }

  /** Lets other requests run if the job has had its turn, and then says whether it may go on. */
  async allowsMore(): Promise<boolean> {
    await this.pacer.pause();
    return !this.isSpent;
  }
}

const LEFT_OUT = Symbol("the size of the aux-items that were left out");

/** A status that has only its content type among its aux-items, if those were large. */
export type Abridged<Status> = Status & { aux_items: AuxItem[]; [LEFT_OUT]?: number };

type AnyStatus = Abridged<{ no_of_chars?: number }>;

/** Drops aux-items of over 4 KiB from a status that nobody else has yet. Says whether it did. */
export function abridge(status: AnyStatus): boolean {
  const bytes = status.aux_items.reduce((sum, { data }) => sum + 48 + data.length, 0);
  if (bytes <= 4096) return false;
  const type = findAuxItem(status.aux_items, "content-type");
  Object.assign(status, { aux_items: type ? [type] : [], [LEFT_OUT]: bytes });
  return true;
}

export function isAbridged(status: AnyStatus): boolean {
  return LEFT_OUT in status;
}

/** What is still to be fetched: the aux-items that were left out, and the start of the content. */
function unfetchedBytes(status: AnyStatus, contentLength = Infinity): number {
  return (status[LEFT_OUT] ?? 0) + Math.min(status.no_of_chars ?? 0, contentLength);
}

/** Removes and returns the first texts, up to 2 MiB. `toFetch` gives none for one that is at hand. */
export function takeLoad<Item>(
  texts: Item[],
  toFetch: (text: Item) => TextStat | undefined,
  job?: Job,
): Item[] {
  let left = job ? batchSize(job, 2 * MIB) : 2 * MIB;
  const last = texts.map(toFetch).findIndex((stat) => stat && (left -= unfetchedBytes(stat)) <= 0);
  return texts.splice(0, last + 1 || texts.length);
}

/** Whether these texts can be fetched whole while the job that found them is still making calls. */
export function isSmallPage(job: Job, stats: TextStat[]): boolean {
  const bytes = stats.reduce((sum, stat) => sum + unfetchedBytes(stat), 0);
  return stats.length <= 100 && bytes < bytesLeft(job) / 10;
}

/** The most content and aux-items on one page. */
const MAX_PAGE_BYTES = { texts: 16 * MIB, conferences: 4 * MIB };

/** About what a call for a name or a status takes, with its reply. */
const SHORT_CALL_BYTES = CALL_BYTES + 200;

/** Counts how many of the items that a job has found can be fetched for one page. */
export class PageSize {
  #contentLeft: number;
  #bytesLeft: number;
  #isEmpty = true;

  constructor(job: Job, of: keyof typeof MAX_PAGE_BYTES = "texts") {
    this.#contentLeft = MAX_PAGE_BYTES[of];
    // The rest is for what cannot be known beforehand, such as names.
    this.#bytesLeft = bytesLeft(job) * 0.9;
  }

  /** Adds an item, the calls that describe it and its content, if they fit. The first always does. */
  add(status: AnyStatus, calls: number, contentLength?: number): boolean {
    const content = unfetchedBytes(status, contentLength);
    const bytes = content + calls * SHORT_CALL_BYTES;
    if (!this.#isEmpty && (content > this.#contentLeft || bytes > this.#bytesLeft)) return false;
    this.#contentLeft -= content;
    this.#bytesLeft -= bytes;
    this.#isEmpty = false;
    return true;
  }
}

/** JSON writes most control characters in six bytes, so a page can outgrow what was stored. */
function jsonSize({ subject, body, aux_items, sender, cross_references }: Text): number {
  let size = sender || cross_references ? JSON.stringify([sender, cross_references]).length : 0;
  for (const text of [subject ?? "", body ?? "", ...aux_items.map(({ data }) => data)]) {
    size += text.length;
    // deno-lint-ignore no-control-regex
    if (!/[\x00-\x07\x0b\x0e-\x1f]/.test(text)) continue;
    for (let at = 0; at < text.length; at++) if (text.charCodeAt(at) < 0x20) size += 5;
  }
  return size;
}

/** The first texts, up to one that was not fetched or to the most JSON that a page may have. */
export async function fittingTexts(fetched: (Text | null | undefined)[]): Promise<(Text | null)[]> {
  const pacer = new Pacer();
  const fitting: (Text | null)[] = [];
  let left = MAX_PAGE_BYTES.texts;
  for (const text of fetched) {
    if (text === undefined || left <= 0) break;
    fitting.push(text);
    if (text) left -= jsonSize(text);
    await pacer.pause();
  }
  return fitting;
}
