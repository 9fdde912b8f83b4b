// Asks the index which texts a search has to look at.

import type { Phrase } from "../../api/search_words.ts";
import type { SearchWords } from "../matching.ts";
import type { Span } from "../span.ts";
import { endingToken, formsOf } from "../word_forms.ts";
import { INDEXED } from "./schema.ts";
import type { Row, Statement } from "./sql_thread.ts";

/** A query cannot be interrupted, so long phrases are cut short. That can only give more hits. */
const MAX_WORDS = 64;

export interface IndexQuestion {
  words: SearchWords;
  span: Span;
  /** The searcher may read these conferences, and these further texts. */
  confNos: readonly number[];
  textNos: number[];
  /** If given, no other texts are of interest. */
  among: number[] | undefined;
  maxHits: number;
  maxUnindexed: number;
}

export interface IndexAnswer {
  /** The first texts that have the words, in the span's order. */
  hits: number[];
  /** In no order. The span's first `maxUnindexed` texts with unknown words are among them. */
  unindexed: number[];
}

// The plus signs keep SQLite from looking each listed number up in FTS5, which is far slower.
const isWanted = (textNo: string): string =>
  `${textNo} BETWEEN :low AND :high
  AND (:among IS NULL OR +${textNo} IN (SELECT value FROM json_each(:among)))`;

const isInConferences = (textNo: string): string =>
  `EXISTS (SELECT 1 FROM places INDEXED BY places_by_text WHERE places.text_no = ${textNo}
    AND +conf_no IN (SELECT value FROM json_each(:confNos)))`;

const anyOf = (choices: string[]): string => `(${choices.join(" OR ")})`;

/** FTS5 has no choices within a phrase, so a phrase is asked for in parts that all must be there. */
function phraseToFts(phrase: Phrase, longest: number): string {
  // No word has a quotation mark, so none can end its quotes.
  const words = formsOf(phrase).slice(0, longest)
    .map((forms, at) => forms.map((form) => `"${form}"${phrase[at].isPrefix ? " *" : ""}`));
  const parts: string[] = [];
  if (phrase[0].isSuffix) {
    const endings = formsOf(phrase)[0].map((form) => `"${endingToken(form)}" *`);
    parts.push(anyOf([...words.shift()!, ...endings]));
  }
  if (words.some((forms) => forms.length > 1)) {
    parts.push(anyOf(words.pop()!.map((form) => [...words.at(-1) ?? [], form].join(" + "))));
  }
  if (words.length > 0) parts.push(words.join(" + "));
  return `(${parts.join(" AND ")})`;
}

function toFts({ anywhere, inSubject }: SearchWords): string {
  const longest = Math.ceil(MAX_WORDS / (anywhere.length + inSubject.length));
  return [
    ...anywhere.map((phrase) => phraseToFts(phrase, longest)),
    ...inSubject.map((phrase) => `subject : ${phraseToFts(phrase, longest)}`),
  ].join(" AND ");
}

/** Their rows are: the hits, the unindexed texts in the conferences, and the further such texts. */
export function toStatements(question: IndexQuestion): Statement[] {
  const { words, span: { low, high, newestFirst }, maxHits, maxUnindexed } = question;
  const order = `ORDER BY 1 ${newestFirst ? "DESC" : "ASC"} LIMIT :count`;
  const wanted = { low, high, among: question.among ? JSON.stringify(question.among) : null };
  const confNos = JSON.stringify(question.confNos);
  const textNos = JSON.stringify(question.textNos);
  return [[
    `SELECT rowid FROM words WHERE words MATCH :match AND ${isWanted("words.rowid")}
      AND (${isInConferences("words.rowid")}
        OR +words.rowid IN (SELECT value FROM json_each(:textNos))) ${order}`,
    { ...wanted, match: toFts(words), confNos, textNos, count: maxHits },
  ], [
    `SELECT text_no FROM texts INDEXED BY unindexed WHERE state < ${INDEXED}
      AND ${isWanted("texts.text_no")} AND ${isInConferences("texts.text_no")} ${order}`,
    { ...wanted, confNos, count: maxUnindexed },
  ], [
    `SELECT listed.value FROM json_each(:textNos) AS listed WHERE ${isWanted("listed.value")}
      AND NOT EXISTS (SELECT 1 FROM texts WHERE text_no = listed.value AND state = ${INDEXED})
      ${order}`,
    { ...wanted, textNos, count: maxUnindexed },
  ]];
}

export function toAnswer([hits, ...unindexed]: Row[][]): IndexAnswer {
  return { hits: hits.flat() as number[], unindexed: unindexed.flat(2) as number[] };
}
