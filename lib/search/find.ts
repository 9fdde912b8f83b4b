import type { SearchQuery } from "../api/search_query.ts";
import type { FoundText } from "../api/shapes/search.ts";
import type { Kom } from "../kom/kom.ts";
import { readTextList } from "../kom/texts/lists.ts";
import { textNo } from "../protocol/types.ts";
import { fromList, type Source } from "./candidates.ts";
import { awaitedLater, type SearchContext, startSearch } from "./context.ts";
import { Examiner } from "./examiner.ts";
import type { IndexView } from "./index/view.ts";
import { fromIndex } from "./indexed.ts";
import { PageFiller } from "./page.ts";
import { firstStep, narrow, scan } from "./plan.ts";
import { after, type Span } from "./span.ts";

/** One page of a search. */
export interface Found {
  texts: FoundText[];
  /** The text that the next page comes after, if there is one. */
  reached: number | undefined;
}

/** The types of the marks that a query asks for, by text. Absent if it asks for none. */
type MarkTypes = Map<number, number> | undefined;

async function marksOf({ kom, query: { marked } }: SearchContext): Promise<MarkTypes> {
  if (marked === undefined || marked === false) return undefined;
  const marks = await kom.call("get-marks", {});
  const wanted = marks.filter(({ type }) => marked === true || type === marked);
  return new Map(wanted.map(({ text_no, type }) => [text_no, type]));
}

/** Whether the query names its texts, by mark or by number. */
function namesTexts({ marked = false, text_nos }: SearchQuery): boolean {
  return marked !== false || text_nos !== undefined;
}

async function* fromNamed(search: SearchContext, marking: Promise<MarkTypes>, span: Span): Source {
  const marks = await marking;
  const textNos = search.query.text_nos?.filter((textNo) => !marks || marks.has(textNo));
  yield* fromList(textNos ?? marks!.keys(), span, firstStep(search));
}

/** Finds the page that comes after the text `start`, or else the first. */
export async function findPage(
  kom: Kom,
  query: SearchQuery,
  start: number | undefined,
  index: IndexView | undefined,
): Promise<Found> {
  const all = { low: 1, high: textNo.max, newestFirst: query.order === "newest" };
  const span = start === undefined ? all : after(all, start);

  // Nothing is awaited before the source has asked its first questions, so all share a round trip.
  const search = startSearch(kom, query);
  const marking = awaitedLater(marksOf(search));
  const source = namesTexts(query)
    ? fromNamed(search, marking, span)
    : search.words && index
    ? fromIndex(search, search.words, index, span)
    : scan(search, awaitedLater(narrow(search, span)));
  const scope = namesTexts(query) ? undefined : search.scope;
  const page = new PageFiller(search, new Examiner(search, scope));
  const hasMore = await page.fillFrom(source);

  const textNos = page.matches.map((match) => match.textNo);
  const snippets = new Map(page.matches.map((match) => [match.textNo, match.snippet]));
  const [{ texts, covered }, marks] = await Promise.all([
    readTextList(kom, textNos, query.bodies ? "whole" : "subject", query.aux),
    marking,
  ]);
  return {
    texts: texts.map((text) => {
      const snippet = snippets.get(text.text_no);
      const matches = search.matcher?.writtenForms(text.subject ?? "", snippet);
      return { ...text, snippet, matches, mark: marks?.get(text.text_no) };
    }),
    reached: covered < textNos.length ? textNos[covered - 1] : hasMore ? page.reached : undefined,
  };
}
