import { fold, matchesWords, outsideLatin1 } from "../core/format.ts";
import { locale } from "../core/language.ts";
import { asSent } from "../core/punctuation.ts";
import type { CallOptions, ConferenceName, Session } from "../sdk.ts";
import { conferencesOf } from "./conferences.ts";
import { membershipsOf } from "./memberships.ts";
import { networkOf } from "./network.ts";
import type { User } from "./user.ts";

export type NameKind = "person" | "conference";

export interface FoundName extends ConferenceName {
  kind: NameKind;
}

const MOST_NAMES = 50;

/** The names that what was typed abbreviates, or is a part of, with the best first. */
export async function lookUpNames(
  session: Session,
  typed: string,
  kinds: readonly NameKind[],
  options?: CallOptions,
): Promise<FoundName[]> {
  const name = asSent(typed);
  if (!name || outsideLatin1(name).length > 0) return [];
  const filters = [{ name }, { contains: name, limit: MOST_NAMES }];
  const lists = await Promise.all(kinds.flatMap((kind) =>
    filters.map(async (filter) => {
      const wanted = { "want-pers": kind === "person", "want-confs": kind === "conference" };
      const { conferences } = await session.findConferences({ ...filter, ...wanted }, options);
      return conferences.map(({ conf_no, name }) => ({ conf_no, name, kind }));
    })
  ));
  return bestFirst(lists.flat(), name);
}

/** The same for someone who is logged in. With no network, it gives the names on the device. */
export async function findNames(
  user: User,
  typed: string,
  kinds: readonly NameKind[],
  options?: CallOptions,
): Promise<FoundName[]> {
  if (networkOf(user).isUp) return await lookUpNames(user.session, typed, kinds, options);
  const joined = membershipsOf(user).all.value.value?.map(({ conference }) => conference) ?? [];
  const known = [...conferencesOf(user).all(), ...joined].map((
    { conf_no, name, type },
  ): FoundName => (
    { conf_no, name, kind: type.letterbox ? "person" : "conference" }
  ));
  const found = known.filter(({ name, kind }) => kinds.includes(kind) && matchesWords(name, typed));
  return typed ? bestFirst(found, typed) : [];
}

function bestFirst(names: FoundName[], typed: string): FoundName[] {
  const start = fold(typed);
  const rank = (found: FoundName): number =>
    fold(found.name) === start ? 0 : fold(found.name).startsWith(start) ? 1 : 2;
  const { compare } = new Intl.Collator(locale, { numeric: true });
  const distinct = new Map(names.map((found) => [found.conf_no, found]));
  return [...distinct.values()]
    .sort((a, b) => rank(a) - rank(b) || compare(a.name, b.name))
    .slice(0, MOST_NAMES);
}
