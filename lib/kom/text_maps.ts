// Conferences and persons number their texts from 1, in the order that they came. A map turns these
// local numbers into the server's text numbers, and leaves out the texts that are deleted.

import type { ArgumentsOf, CallName, ReplyOf } from "../protocol/calls.ts";
import { nullIf } from "../protocol/errors.ts";
import type { TextMapping } from "../protocol/types.ts";

/** The most texts that one mapping call gives. */
export const MAPPING_LIMIT = 255;

/** The most mapping calls that a walk makes at once, unless it is told otherwise. */
export const WIDEST_WAVE = 64;

/** Whose map it is. */
export type MapOwner = { conf_no: number } | { pers_no: number };

/** A request's `Kom`, or a bare connection. */
export interface Caller {
  call<Name extends CallName>(name: Name, args: ArgumentsOf<Name>): Promise<ReplyOf<Name>>;
}

/** A text's number in one map, and in the whole server. */
export interface MappedText {
  local_no: number;
  text_no: number;
}

/** Some consecutive texts of a map, in the order of the walk. */
export interface MapPart {
  texts: MappedText[];
  /** The `from` that continues after this part. */
  next: number;
  isLast: boolean;
}

/** Where a walk starts, and how it asks. */
export interface MapWalk {
  newestFirst?: boolean;
  /** The first local number, or with `newestFirst` the one above it. By default, the map's end. */
  from?: number;
  /** How many texts are likely to be wanted. The first round trip asks for that many. */
  count?: number;
  /** The most calls to make at once. */
  widest?: number;
  /** The first wanted local number from this one on. Others are left out. Not with `newestFirst`. */
  firstWanted?(localNo: number): number;
}

/** The existing texts of a mapping, by rising local number. */
export function mappedTexts({ block }: TextMapping): MappedText[] {
  const texts = block.type === "sparse" ? block.value : block.value.texts
    .map((text_no, offset) => ({ local_no: block.value.first_local_no + offset, text_no }));
  return texts.filter(({ text_no }) => text_no !== 0);
}

/** Makes one call. Past the end it gives an empty part, and other refusals are thrown. */
export async function readMapPart(
  caller: Caller,
  owner: MapOwner,
  { newestFirst = false, from = newestFirst ? 0 : 1, count = MAPPING_LIMIT }: MapWalk = {},
): Promise<MapPart> {
  const no_of_existing_texts = Math.min(count, MAPPING_LIMIT);
  const down = { local_no_ceiling: from, no_of_existing_texts };
  const up = { first_local_no: from, no_of_existing_texts };
  const asking = "conf_no" in owner
    ? newestFirst
      ? caller.call("local-to-global-reverse", { ...owner, ...down })
      : caller.call("local-to-global", { ...owner, ...up })
    : newestFirst
    ? caller.call("map-created-texts-reverse", { ...owner, ...down })
    : caller.call("map-created-texts", { ...owner, ...up });
  const mapping = await asking.catch(nullIf("no-such-local-text"));
  if (!mapping) return { texts: [], next: from, isLast: true };
  const { range_begin, range_end, more_texts_exists } = mapping;
  const texts = mappedTexts(mapping);
  return newestFirst
    ? { texts: texts.reverse(), next: range_begin, isLast: !more_texts_exists || range_begin <= 1 }
    : { texts, next: range_end, isLast: !more_texts_exists || range_end <= from };
}

/**
 * Gives a map's texts, each once. Every round trip asks for four times as many parts as the one
 * before, so round trips grow with the logarithm of the length.
 *
 * @example
 * for await (const { texts } of walkMap(kom, { conf_no }, { newestFirst: true })) show(texts);
 */
export async function* walkMap(
  caller: Caller,
  owner: MapOwner,
  walk: MapWalk = {},
): AsyncGenerator<MapPart, void> {
  const { newestFirst = false, widest = WIDEST_WAVE, firstWanted = (localNo) => localNo } = walk;
  let next = walk.from ?? (newestFirst ? 0 : 1);
  let count = Math.min(walk.count ?? MAPPING_LIMIT, MAPPING_LIMIT);
  let width = Math.ceil((walk.count ?? 1) / MAPPING_LIMIT);
  const isNew = ({ local_no }: MappedText): boolean =>
    newestFirst
      ? next === 0 || local_no < next
      : local_no >= next && firstWanted(local_no) === local_no;
  for (;;) {
    const starts = [firstWanted(next)];
    while (starts.length < Math.min(width, widest)) {
      // A part covers at least `count` local numbers, and more where texts are deleted.
      const start = newestFirst ? starts.at(-1)! - count : firstWanted(starts.at(-1)! + count);
      if (start <= 1) break;
      starts.push(start);
    }
    const parts = starts.map((from) => readMapPart(caller, owner, { newestFirst, from, count }));
    for (const part of await Promise.all(parts)) {
      const texts = part.texts.filter(isNew);
      next = newestFirst ? Math.min(next || Infinity, part.next) : Math.max(next, part.next);
      yield { texts, next, isLast: part.isLast };
      if (part.isLast) return;
    }
    count = MAPPING_LIMIT;
    width = Math.max(width, 4 * starts.length);
  }
}

/** The first `count` texts of a walk, or all that it has. */
export async function takeFromMap(
  caller: Caller,
  owner: MapOwner,
  count: number,
  walk: MapWalk = {},
): Promise<MapPart> {
  const texts: MappedText[] = [];
  for await (const part of walkMap(caller, owner, { count, ...walk })) {
    texts.push(...part.texts);
    if (texts.length > count) {
      const next = texts[count].local_no + (walk.newestFirst ? 1 : 0);
      return { texts: texts.slice(0, count), next, isLast: false };
    }
    if (texts.length === count || part.isLast) return { ...part, texts };
  }
  throw new TypeError("A walk ends with a last part.");
}
