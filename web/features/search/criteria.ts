// A search as its address holds it, and as the gateway takes it.

import type { InputOf } from "../../sdk.ts";

/** Each field is a parameter of the address. One that is left out is empty. */
export type Criteria = Record<(typeof NAMES)[number], string>;

const NAMES = [
  "q",
  "conf",
  "author",
  "since",
  "until",
  "subject",
  "roots",
  "marked",
  "oldest",
] as const;

const FORMS: Partial<Record<keyof Criteria, RegExp>> = {
  conf: /^\d+$/,
  author: /^\d+$/,
  since: /^\d{4}-\d\d-\d\d$/,
  until: /^\d{4}-\d\d-\d\d$/,
};

export function readCriteria(query: URLSearchParams): Criteria {
  return Object.fromEntries(NAMES.map((name) => {
    const value = query.get(name)?.trim() ?? "";
    return [name, FORMS[name]?.test(value) === false ? "" : value];
  })) as Criteria;
}

export const countFilters = (criteria: Criteria): number =>
  NAMES.filter((name) => name !== "q" && criteria[name]).length;

/** A date is a day in the user's own time zone. */
export function requestFor(criteria: Criteria): NonNullable<InputOf<"findTexts">> {
  const { q, conf, author, since, until } = criteria;
  return {
    [criteria.subject ? "subject" : "q"]: q || undefined,
    conf_no: Number(conf) || undefined,
    author: Number(author) || undefined,
    since: since ? new Date(`${since}T00:00`) : undefined,
    until: until ? new Date(`${until}T23:59:59`) : undefined,
    roots: Boolean(criteria.roots),
    marked: Boolean(criteria.marked) || undefined,
    order: criteria.oldest ? "oldest" : "newest",
    // Only words in the body give a snippet.
    bodies: !q || Boolean(criteria.subject),
  };
}
