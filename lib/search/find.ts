import type { SearchQuery } from "../api/search_query.ts";
import type { FoundText } from "../api/shapes/search.ts";
import type { Kom } from "../kom/kom.ts";
import { readTextList } from "../kom/texts/lists.ts";
import { textNo } from "../protocol/types.ts";
import { fromList, type Source } from "./candidates.ts";
import { Examiner } from "./examiner.ts";
import type { IndexView } from "./index/indexer.ts";
import { fromIndex } from "./indexed.ts";
import { PageFiller } from "./page.ts";
import { firstStep, narrow, type Quest, scan } from "./plan.ts";
import { Scope } from "./scope.ts";
import { after, type Span } from "./span.ts";

/** One page of a search. */
export interface Found {
  texts: FoundText[];
  /** The text that the next page comes after, if there is one. */
  reached: number | undefined;
}

/** The types of the marks that the query asks for, by text. */
async function marksOf(
  kom: Kom,
  { marked }: SearchQuery,
): Promise<Map<number, number> | undefined> {
  if (marked === undefined || marked === false) return undefined;
  const marks = (await kom.call("get-marks", {})).filter(({ type }) =>
    marked === true || type === marked
  );
  return new Map(marks.map(({ text_no, type }) => [text_no, type]));
}

function isPicked({ marked = false, text_nos }: SearchQuery): boolean {
  return marked !== false || text_nos !== undefined;
}

/** For a promise that is awaited later, or not at all if something else fails first. */
function early<T>(work: Promise<T>): Promise<T> {
  work.catch(() => {});
  return work;
}

async function* picked(quest: Quest, marking: ReturnType<typeof marksOf>, span: Span): Source {
  const marks = await marking;
  const textNos = quest.query.text_nos?.filter((textNo) => !marks || marks.has(textNo));
  yield* fromList(textNos ?? marks!.keys(), span, firstStep(quest));
}

/** Finds the page that comes after the text `start`, or else the first. */
export async function findPage(
  kom: Kom,
  query: SearchQuery,
  start: number | undefined,
  index: IndexView | undefined,
): Promise<Found> {
  const wording = query.q || query.subject
    ? { anywhere: query.q ?? [], inSubject: query.subject ?? [] }
    : undefined;
  const quest = { kom, query, wording, scope: new Scope(kom) };
  const all = { low: 1, high: textNo.max, newestFirst: query.order === "newest" };
  const span = start === undefined ? all : after(all, start);

  // Nothing is awaited before the source has asked its first questions, so all share a round trip.
  const marking = early(marksOf(kom, query));
  const userArea = early(
    kom.call("get-person-stat", { pers_no: kom.login.persNo }).then(({ user_area }) => user_area),
  );
  const source = isPicked(query)
    ? picked(quest, marking, span)
    : wording && index
    ? fromIndex(quest, wording, index, span)
    : scan(quest, early(narrow(quest, span)));
  const scope = isPicked(query) ? undefined : quest.scope;
  const page = new PageFiller(kom, query, new Examiner(query, { wording, scope, userArea }));
  const hasMore = await page.fillFrom(source);

  const textNos = page.matches.map((match) => match.textNo);
  const snippets = new Map(page.matches.map((match) => [match.textNo, match.snippet]));
  const [{ texts, covered }, marks] = await Promise.all([
    readTextList(kom, textNos, query.bodies ? "whole" : "subject", query.aux),
    marking,
  ]);
  return {
    texts: texts.map((text) => (
      { ...text, snippet: snippets.get(text.text_no), mark: marks?.get(text.text_no) }
    )),
    reached: covered < textNos.length ? textNos[covered - 1] : hasMore ? page.reached : undefined,
  };
}
