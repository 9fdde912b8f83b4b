import { WORD_RULES } from "../../api/search_words.ts";

/** How far a text has come. One that the server listed but refused is tried again at each sweep. */
export const WAITING = 0;
export const REFUSED = 1;
export const INDEXED = 2;

/**
 * An index is never migrated, since it can be built again. A change here raises `WORD_RULES`.
 *
 * Each text at a local number below a conference's `next_local_no` is in `places` and `texts`.
 * `words` has no content of its own. It is given words that are already folded, with spaces between,
 * so the `ascii` tokenizer changes nothing. The body comes first, since each entry in a later
 * column takes two bytes more.
 */
export const SCHEMA = `
  CREATE TABLE about (word_rules INTEGER, audited_at INTEGER, has_leftovers INTEGER);
  INSERT INTO about VALUES (${WORD_RULES}, unixepoch() * 1000, 0);
  CREATE TABLE conferences (conf_no INTEGER PRIMARY KEY, next_local_no INTEGER NOT NULL);
  CREATE TABLE places (
    conf_no INTEGER, local_no INTEGER, text_no INTEGER NOT NULL, PRIMARY KEY (conf_no, local_no)
  ) WITHOUT ROWID;
  CREATE INDEX places_by_text ON places (text_no);
  CREATE TABLE texts (
    text_no INTEGER PRIMARY KEY, state INTEGER NOT NULL, signature INTEGER, fingerprint INTEGER
  );
  CREATE INDEX unindexed ON texts (text_no, state) WHERE state < ${INDEXED};
  CREATE VIRTUAL TABLE words USING fts5 (
    body, subject, content = '', contentless_delete = 1, tokenize = "ascii tokenchars '+#~'"
  )`;
