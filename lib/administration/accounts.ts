// The members as an administrator sees them, and their texts.

import type { Account } from "../api/shapes/administration.ts";
import { formatTime } from "../api/time.ts";
import { lookUp } from "../kom/conferences/lookup.ts";
import { type Kom, nullIfUndefined, nullIfUnreadable } from "../kom/kom.ts";
import { createdTextsOf } from "../kom/persons/persons.ts";
import { takeFromMap, walkMap } from "../kom/text_maps.ts";

/** When each locked person was locked, in milliseconds since 1970. */
type Locks = ReadonlyMap<number, number>;

/** One member. */
export async function readAccount(kom: Kom, pers_no: number, locks: Locks): Promise<Account> {
  const [person, letterbox] = await Promise.all([
    kom.call("get-person-stat", { pers_no }),
    kom.call("get-conf-stat", { conf_no: pers_no }),
  ]);
  return {
    pers_no,
    pers_name: letterbox.name,
    creation_time: formatTime(letterbox.creation_time),
    last_login: formatTime(person.last_login),
    created_texts: createdTextsOf(person),
    is_administrator: person.privileges.wheel === 1,
    is_locked: +person.last_login <= (locks.get(pers_no) ?? -Infinity),
  };
}

/** A page of the members, the newest first, in two round trips. */
export async function listAccounts(
  kom: Kom,
  { name = "", before = Infinity, limit }: { name?: string; before?: number; limit: number },
  locks: Locks,
  besides: readonly number[],
): Promise<{ members: Account[]; next_before: number | null }> {
  const named = await lookUp(kom, name, { want_pers: true, want_confs: false });
  // The server gives numbers out in order, and never one twice.
  const numbers = named.map(({ conf_no }) => conf_no)
    .filter((no) => no < before && !besides.includes(no)).sort((a, b) => b - a);
  const members = await Promise.all(
    numbers.slice(0, limit).map((no) => readAccount(kom, no, locks).catch(nullIfUndefined)),
  );
  return {
    members: members.filter((member) => member !== null),
    next_before: numbers.length > limit ? numbers[limit - 1] : null,
  };
}

/** The text that holds a person's settings. One that also has recipients is a text like any other. */
async function settingsTextOf(kom: Kom, pers_no: number): Promise<number | undefined> {
  const { user_area } = await kom.call("get-person-stat", { pers_no });
  const stat = user_area === 0 ? null : await kom.textStat(user_area);
  return stat?.misc_info.length === 0 ? user_area : undefined;
}

/** How many texts `deleteTextsBy` would delete in all. */
export async function countTextsBy(kom: Kom, pers_no: number): Promise<number> {
  const settings = await settingsTextOf(kom, pers_no);
  let count = 0;
  for await (const { texts } of walkMap(kom, { pers_no })) {
    count += texts.filter(({ text_no }) => text_no !== settings).length;
  }
  return count;
}

/** Deletes a person's latest texts. It needs no cursor, since the deleted ones are not found again. */
export async function deleteTextsBy(
  kom: Kom,
  pers_no: number,
  limit: number,
): Promise<{ deleted: number; has_more: boolean }> {
  const [settings, { texts }] = await Promise.all([
    settingsTextOf(kom, pers_no),
    // One more shows whether any are left, and another may be the settings.
    takeFromMap(kom, { pers_no }, limit + 2, { newestFirst: true }),
  ]);
  const found = texts.filter(({ text_no }) => text_no !== settings);
  const outcomes = await Promise.all(
    found.slice(0, limit)
      .map(({ text_no }) => kom.call("delete-text", { text_no }).catch(nullIfUnreadable)),
  );
  return {
    deleted: outcomes.filter((outcome) => outcome !== null).length,
    has_more: found.length > limit,
  };
}
