import type { SearchQuery } from "../api/search_query.ts";
import type { Kom } from "../kom/kom.ts";
import { Allowance } from "../kom/paging.ts";
import type { ReplyOf } from "../protocol/calls.ts";
import { Matcher, type SearchWords } from "./matching.ts";
import { Scope } from "./scope.ts";

/** What the parts of one request's search share. */
export interface SearchContext {
  kom: Kom;
  query: SearchQuery;
  /** Absent if the query has no words. */
  words: SearchWords | undefined;
  matcher: Matcher | undefined;
  allowance: Allowance;
  scope: Scope;
  /** The searcher's own status. */
  person: Promise<ReplyOf<"get-person-stat">>;
}

/** For a promise that is awaited later, or not at all if something else fails first. */
export function awaitedLater<T>(work: Promise<T>): Promise<T> {
  work.catch(() => {});
  return work;
}

export function startSearch(kom: Kom, query: SearchQuery): SearchContext {
  const { q, subject } = query;
  const words = q || subject ? { anywhere: q ?? [], inSubject: subject ?? [] } : undefined;
  return {
    kom,
    query,
    words,
    matcher: words && new Matcher(words),
    allowance: new Allowance(kom),
    scope: new Scope(kom),
    person: awaitedLater(kom.call("get-person-stat", { pers_no: kom.login.persNo })),
  };
}
