// Lists what is in conferences and what persons have written, as the searcher sees it.

import type { Kom } from "../kom/kom.ts";
import { type Allowance, batchSize } from "../kom/paging.ts";
import {
  type Caller,
  type MapOwner,
  type MapPart,
  type MapWalk,
  readMapPart,
  walkMap,
} from "../kom/text_maps.ts";
import { isRefusal } from "../protocol/errors.ts";

/** The most numbers that one request lists. Past that, it is cheaper to try each number in turn. */
const MAX_NUMBERS = 500_000;

/** The most mapping calls to make at once. */
const WIDEST_WAVE = 1024;

/** Why the server gives no map. */
export type MapRefusal = "closed" | "absent";

/** A map to list, from a local number on. */
export interface MapStart {
  owner: MapOwner;
  from: number;
  /** If so, its length is asked for at once. That costs a call, and saves a round trip. */
  mayBeLong: boolean;
}

/** What is left of a map after its first part. */
interface MapRest {
  owner: MapOwner;
  from: number;
  count: number;
}

function toRefusal(error: unknown): MapRefusal {
  if (isRefusal(error, "access-denied")) return "closed";
  if (isRefusal(error, "undefined-conference", "undefined-person", "conference-zero")) {
    return "absent";
  }
  throw error;
}

/** One part of a map, or why the server refuses it. */
export function tryMapPart(
  caller: Caller,
  owner: MapOwner,
  walk?: MapWalk,
): Promise<MapPart | MapRefusal> {
  return readMapPart(caller, owner, walk).catch(toRefusal);
}

/** The local number of a map's last text, or 0. */
async function lastLocalNo(kom: Kom, owner: MapOwner): Promise<number> {
  const last = await tryMapPart(kom, owner, { newestFirst: true, count: 1 });
  return typeof last === "string" ? 0 : last.texts[0]?.local_no ?? 0;
}

/** Gathers text numbers from many maps, in a few round trips however long they are. */
export class Listing {
  readonly textNos: number[] = [];
  readonly refusals: Map<MapOwner, MapRefusal> = new Map();
  /** The maps that had nothing from their start on. */
  readonly empty: Set<MapOwner> = new Set();
  /** If so, the list is not complete. */
  isTooLong = false;
  readonly #kom: Kom;
  readonly #allowance: Allowance;
  readonly #maxNumbers: number;

  constructor(kom: Kom, allowance: Allowance) {
    this.#kom = kom;
    this.#allowance = allowance;
    this.#maxNumbers = batchSize(kom, MAX_NUMBERS);
  }

  async add(starts: MapStart[]): Promise<void> {
    const take = ({ texts }: MapPart): void => {
      this.textNos.push(...this.#kom.keep(texts.map(({ text_no }) => text_no)));
      this.isTooLong ||= this.textNos.length > this.#maxNumbers || this.#allowance.isFull;
    };
    for (let at = 0; at < starts.length && !this.isTooLong;) {
      const width = batchSize(this.#kom, WIDEST_WAVE);
      const wave = starts.slice(at, at += width);
      await this.#kom.batch(async (kom) => {
        const rests = await Promise.all(wave.map((start) => this.#readFirst(kom, start, take)));
        const long = rests.filter((rest) => rest !== undefined);
        const widest = Math.floor(width / long.length);
        await Promise.all(long.map((rest) => this.#readRest(kom, rest, widest, take)));
      });
    }
    if (this.isTooLong) this.textNos.length = 0;
  }

  async #readFirst(
    kom: Kom,
    { owner, from, mayBeLong }: MapStart,
    take: (part: MapPart) => void,
  ): Promise<MapRest | undefined> {
    const [first, last] = await Promise.all([
      tryMapPart(kom, owner, { from }),
      mayBeLong ? lastLocalNo(kom, owner) : undefined,
    ]);
    if (typeof first === "string") {
      this.refusals.set(owner, first);
      return undefined;
    }
    take(first);
    if (first.isLast && first.texts.length === 0) this.empty.add(owner);
    if (first.isLast) return undefined;
    const count = (last ?? await lastLocalNo(kom, owner)) + 1 - first.next;
    return { owner, from: first.next, count: Math.max(count, 1) };
  }

  async #readRest(
    kom: Kom,
    { owner, from, count }: MapRest,
    widest: number,
    take: (part: MapPart) => void,
  ): Promise<void> {
    if (this.isTooLong) return;
    try {
      for await (const part of walkMap(kom, owner, { from, count, widest })) {
        take(part);
        if (this.isTooLong) return;
      }
    } catch (error) {
      this.refusals.set(owner, toRefusal(error));
    }
  }
}
