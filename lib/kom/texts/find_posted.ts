// Finds out what became of a text whose creation was never answered.

import type { Call } from "../../protocol/requests.ts";
import type { MiscInfo, TextStat } from "../../protocol/types.ts";
import { ConflictError } from "../errors.ts";
import { type Kom, nullIfUnreadable } from "../kom.ts";
import { nullIf } from "../../protocol/errors.ts";
import { mappedTexts, MAPPING_LIMIT } from "./maps.ts";
import { fetchStored } from "./texts.ts";

/** How many of the texts since the attempt are looked through. */
const MOST_LOOKED_AT = 5000;

/** A call that creates a text. */
export type Creation = Extract<Call, { name: "create-text" | "create-anonymous-text" }>;

function cannotTell(): Error {
  return new ConflictError(
    'It cannot be found out whether the earlier request with this "Idempotency-Key" stored its text.',
  );
}

async function ownTextsFrom(kom: Kom, from: number): Promise<number[]> {
  const textNos: number[] = [];
  for (let local_no_ceiling = 0; textNos.length <= MOST_LOOKED_AT;) {
    const range = { local_no_ceiling, no_of_existing_texts: MAPPING_LIMIT };
    const mapping = await kom.call("map-created-texts-reverse", {
      pers_no: kom.login.persNo,
      ...range,
    }).catch(nullIf("no-such-local-text"));
    const found = mapping ? mappedTexts(mapping).map(({ text_no }) => text_no) : [];
    textNos.unshift(...found.filter((textNo) => textNo >= from));
    if (!mapping?.more_texts_exists || mapping.range_begin <= 1 || found[0] <= from) return textNos;
    local_no_ceiling = mapping.range_begin;
  }
  throw cannotTell();
}

/** An anonymous text is in nobody's list, but would be among the first after the attempt. */
async function allTextsFrom(kom: Kom, from: number): Promise<number[]> {
  const end = await kom.call("first-unused-text-no", {});
  return Array.from({ length: Math.min(end - from, MOST_LOOKED_AT) }, (_, offset) => from + offset);
}

function placesOf(miscInfo: MiscInfo[]): string[] {
  return miscInfo.filter(({ type }) => /recpt|-to$/.test(type)).map(({ type, value }) =>
    `${type} ${value}`
  );
}

/** The server may send a text on to another conference, and others may add to its recipients. */
function likeness(stat: TextStat, { args }: Creation): number {
  const places = placesOf(stat.misc_info);
  return placesOf(args.misc_info).filter((place) => places.includes(place)).length;
}

/**
 * The texts numbered `from` or higher that are what `creation` would have stored, the likeliest
 * first. Throws a `ConflictError` if there is none, but one could be hidden.
 */
export async function findPosted(kom: Kom, creation: Creation, from: number): Promise<number[]> {
  const isAnonymous = creation.name === "create-anonymous-text";
  const { text } = creation.args;
  const candidates = await (isAnonymous ? allTextsFrom : ownTextsFrom)(kom, from);
  let isAnyHidden = false;
  const matches = await Promise.all(candidates.map(async (textNo) => {
    const stat = await kom.textStat(textNo);
    isAnyHidden ||= isAnonymous && !stat;
    if (stat?.no_of_chars !== text.length || isAnonymous && stat.author !== 0) return [];
    const stored = await fetchStored(kom, textNo).catch(nullIfUnreadable);
    return stored?.every((byte, at) => byte === text[at])
      ? [{ textNo, likeness: likeness(stat, creation) }]
      : [];
  }));
  const found = matches.flat().sort((a, b) => b.likeness - a.likeness).map(({ textNo }) => textNo);
  if (found.length === 0 && isAnyHidden) throw cannotTell();
  return found;
}
