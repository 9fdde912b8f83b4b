// The conferences in the order of the server's alphabet, with what tells them apart.

import { isText } from "../api/content_type.ts";
import type { DirectoryEntry } from "../api/shapes/conferences.ts";
import { formatTime } from "../api/time.ts";
import { collate } from "../kom/conferences/collation.ts";
import { pickFromConference } from "../kom/conferences/conferences.ts";
import { lookUp } from "../kom/conferences/lookup.ts";
import { type Kom, nullIfUnreadable } from "../kom/kom.ts";
import { readBody } from "../kom/texts/texts.ts";
import { visibleText } from "./html_text.ts";

const LONGEST_FIRST_LINE = 200;

/** In `format=flowed`, a line that ends with a space goes on in the next. */
const FLOWED_LINE = /^(?:.* \r?\n)*.*/;

/** The first line of a text's body that is not blank, or `null` if the viewer can read none. */
async function firstLineOf(kom: Kom, textNo: number): Promise<string | null> {
  const text = await readBody(kom, textNo).catch(nullIfUnreadable);
  if (!text || !isText(text.type) || typeof text.body !== "string") return null;
  const { essence, parameters } = text.type;
  const words = essence === "text/html" ? visibleText(text.body) : text.body;
  const isFlowed = parameters.some((parameter) =>
    parameter.join().toLowerCase() === "format,flowed"
  );
  const [line] = (isFlowed ? FLOWED_LINE : /^.*/)
    .exec(words.trimStart().slice(0, 4 * LONGEST_FIRST_LINE))!;
  return [...line.replace(/\s+/g, " ").trim()].slice(0, LONGEST_FIRST_LINE).join("") || null;
}

async function entryOf(kom: Kom, conf_no: number): Promise<DirectoryEntry | null> {
  const found = await pickFromConference(kom, conf_no, (stored) => ({
    conf_no,
    name: stored.name,
    type: stored.type,
    no_of_members: stored.no_of_members,
    // The server gives the time of creation until the first text.
    last_written: stored.first_local_no + stored.no_of_texts > 1
      ? formatTime(stored.last_written)
      : null,
    presentation: stored.presentation,
  }));
  if (!found) return null;
  const first_line = found.presentation === 0
    ? null
    : await kom.batch((step) => firstLineOf(step, found.presentation));
  return { ...found, first_line };
}

/** The entries of those of these conferences that exist and that the viewer may see. */
export async function directoryEntries(kom: Kom, confNos: number[]): Promise<DirectoryEntry[]> {
  const entries = await Promise.all(confNos.map((confNo) => entryOf(kom, confNo)));
  return entries.filter((entry) => entry !== null);
}

/**
 * A page, in three round trips. It goes on after a name and not a position, so conferences that
 * come or go between two pages do not make it repeat or miss another.
 */
export async function readDirectory(
  kom: Kom,
  after: string | undefined,
  limit: number,
): Promise<{ conferences: DirectoryEntry[]; total: number; next: string | null }> {
  const [all, table] = await Promise.all([
    lookUp(kom, "", { want_pers: false, want_confs: true }),
    kom.call("get-collate-table", {}),
  ]);
  // The server refuses two names that collate alike, so no two keys are equal.
  const start = after === undefined ? undefined : collate(after, table);
  const rest = all
    .map(({ conf_no, name }) => ({ conf_no, name, key: collate(name, table) }))
    .filter(({ key }) => start === undefined || key > start)
    .sort((one, other) => one.key < other.key ? -1 : 1);
  const page = rest.slice(0, limit);
  return {
    conferences: await directoryEntries(kom, page.map(({ conf_no }) => conf_no)),
    total: all.length,
    next: rest.length > limit ? page.at(-1)!.name : null,
  };
}
