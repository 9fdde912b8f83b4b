import type { CallOptions, ConferenceName, Session } from "../sdk.ts";
import { fold, outsideLatin1 } from "./format.ts";
import { locale } from "./language.ts";
import { asSent } from "./punctuation.ts";

export type NameKind = "person" | "conference";

export interface FoundName extends ConferenceName {
  kind: NameKind;
}

const MOST_NAMES = 50;

/**
 * The names that what was typed abbreviates, or is a part of, with the best first. Without a login
 * the server looks up only abbreviations.
 */
export async function findNames(
  session: Session,
  typed: string,
  kinds: readonly NameKind[],
  options?: CallOptions,
): Promise<FoundName[]> {
  const name = asSent(typed);
  if (!name || outsideLatin1(name).length > 0) return [];
  const filters = session.person ? [{ name }, { contains: name, limit: MOST_NAMES }] : [{ name }];
  const lists = await Promise.all(kinds.flatMap((kind) =>
    filters.map(async (filter) => {
      const wanted = { "want-pers": kind === "person", "want-confs": kind === "conference" };
      const { conferences } = await session.findConferences({ ...filter, ...wanted }, options);
      return conferences.map(({ conf_no, name }) => ({ conf_no, name, kind }));
    })
  ));
  const start = fold(name);
  const rank = (found: FoundName): number =>
    fold(found.name) === start ? 0 : fold(found.name).startsWith(start) ? 1 : 2;
  const { compare } = new Intl.Collator(locale, { numeric: true });
  const distinct = new Map(lists.flat().map((found) => [found.conf_no, found]));
  return [...distinct.values()]
    .sort((a, b) => rank(a) - rank(b) || compare(a.name, b.name))
    .slice(0, MOST_NAMES);
}
