// Asks the index which texts a search has to look at.

import type { Phrase } from "../../api/search_words.ts";
import type { Wording } from "../matching.ts";
import type { Span } from "../span.ts";
import { INDEXED } from "./schema.ts";
import type { Statement } from "./sql_thread.ts";

/** What to pick. */
export interface Picking {
  wording: Wording;
  span: Span;
  /** The viewer may read these conferences, and these further texts. */
  confNos: number[];
  textNos: number[];
  /** If given, no other texts are of interest. */
  among: number[] | undefined;
  maxHits: number;
  maxUnindexed: number;
}

// The plus signs keep SQLite from looking each listed number up in FTS5, which is far slower.
const isWanted = (textNo: string): string =>
  `${textNo} BETWEEN :low AND :high
  AND (:among IS NULL OR +${textNo} IN (SELECT value FROM json_each(:among)))`;

const isInConferences = (textNo: string): string =>
  `EXISTS (SELECT 1 FROM places INDEXED BY places_by_text WHERE places.text_no = ${textNo}
    AND +conf_no IN (SELECT value FROM json_each(:confNos)))`;

/** A word has only letters, digits and marks, so nothing in it can end the quotes. */
function toFts(phrase: Phrase): string {
  return phrase.map(({ word, isPrefix }) => `"${word}"${isPrefix ? " *" : ""}`).join(" + ");
}

/** Three lists in the span's order: hits, unindexed texts in the conferences, and further such. */
export function pickingStatements(picking: Picking): Statement[] {
  const { wording, span: { low, high, newestFirst }, maxHits, maxUnindexed } = picking;
  const order = `ORDER BY 1 ${newestFirst ? "DESC" : "ASC"} LIMIT :count`;
  const match = [
    ...wording.anywhere.map(toFts),
    ...wording.inSubject.map((phrase) => `subject : ${toFts(phrase)}`),
  ].join(" AND ");
  const wanted = { low, high, among: picking.among ? JSON.stringify(picking.among) : null };
  const [confNos, textNos] = [JSON.stringify(picking.confNos), JSON.stringify(picking.textNos)];
  return [[
    `SELECT rowid FROM words WHERE words MATCH :match AND ${isWanted("words.rowid")}
      AND (${isInConferences("words.rowid")}
        OR +words.rowid IN (SELECT value FROM json_each(:textNos))) ${order}`,
    { ...wanted, match, confNos, textNos, count: maxHits },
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
