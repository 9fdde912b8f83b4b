import { WORD_RULES } from "../../api/search_words.ts";
import type { MappedText } from "../../kom/text_maps.ts";
import { NewerFormatError, openDatabase } from "../../storage/database.ts";
import { type IndexAnswer, type IndexQuestion, toAnswer, toStatements } from "./queries.ts";
import { INDEXED, REFUSED, SCHEMA, WAITING } from "./schema.ts";
import { type Row, SqlError, SqlThread, type Statement } from "./sql_thread.ts";

const PRAGMAS = "PRAGMA busy_timeout = 5000; PRAGMA temp_store = MEMORY";
const WRITER_PRAGMAS = `${PRAGMAS}; PRAGMA synchronous = NORMAL; PRAGMA secure_delete = ON`;

const HAS_NO_PLACE = "NOT EXISTS (SELECT 1 FROM places WHERE places.text_no = texts.text_no)";
const IS_LISTED = "text_no IN (SELECT value FROM json_each(:textNos))";
const IS_WAITING = `state < ${INDEXED} AND state = ${WAITING}`;

/** The index cannot be trusted, and has to be built anew. The message says why. */
export class UnfitIndexError extends Error {
  override readonly name = "UnfitIndexError";
}

/** What the index keeps of a text. */
export interface Entry {
  textNo: number;
  /** The words, as `indexTokens` gives them. */
  subject: string;
  body: string;
  /** Changes when the text would give other words. */
  signature: number;
  /** Tells the text from one with the same number in another database. */
  fingerprint: number;
}

/** What can change about a text, and matters to the index. */
export interface TextFacts {
  signature: number;
  confNos: number[];
}

/** All that a conference has from one local number up to, but not including, another. */
export interface MappedRange {
  confNo: number;
  from: number;
  to: number;
  texts: MappedText[];
  /** Whether the conference has nothing after it. */
  isLast: boolean;
}

/** Where a text is in a conference. */
export interface TextPlace {
  confNo: number;
  localNo: number;
}

function firstColumn(rows: Row[]): number[] {
  return rows.map(([value]) => value as number);
}

/** One server's index file. Searches have a thread of their own, so that no write holds them up. */
export class IndexStore {
  readonly #writer: SqlThread;
  readonly #reader: SqlThread;
  readonly #nextLocalNos = new Map<number, number>();
  /** Conferences whose first mapping has yet to reach their end. */
  readonly #unfinished = new Set<number>();
  #droppedConferences = 0;

  /** Makes the file if there is none. Call `load` before anything else. */
  constructor(file: string) {
    try {
      openDatabase(file, [SCHEMA]).close();
    } catch (error) {
      if (error instanceof NewerFormatError) throw new UnfitIndexError(error.message);
      const { message, errcode } = error as Error & { errcode?: number };
      throw new SqlError(message, errcode);
    }
    this.#writer = new SqlThread(file, WRITER_PRAGMAS);
    this.#reader = new SqlThread(file, PRAGMAS);
  }

  static remove(file: string): void {
    for (const ending of ["-wal", "-shm", ""]) {
      try {
        Deno.removeSync(file + ending);
      } catch (error) {
        if (!(error instanceof Deno.errors.NotFound)) throw new SqlError((error as Error).message);
      }
    }
  }

  /** The conferences that the index has, or has the start of. */
  get confNos(): Iterable<number> {
    return this.#nextLocalNos.keys();
  }

  /** Rises when a conference stops being covered, before its texts go. */
  get droppedConferences(): number {
    return this.#droppedConferences;
  }

  /** The first local number in a conference that the index does not know, if it knows any. */
  nextLocalNo(confNo: number): number | undefined {
    return this.#nextLocalNos.get(confNo);
  }

  /** Whether a conference has been mapped to its end. */
  covers(confNo: number): boolean {
    return this.#nextLocalNos.has(confNo) && !this.#unfinished.has(confNo);
  }

  async load(): Promise<void> {
    const [about] = await this.#ask("SELECT word_rules FROM about");
    if (about?.[0] !== WORD_RULES) throw new UnfitIndexError("it was made by another version");
    await this.checkIntegrity();
    const [rows] = await this.#reader.run([["SELECT conf_no, next_local_no FROM conferences"]]);
    for (const [confNo, next] of rows as number[][]) this.#nextLocalNos.set(confNo, next);
  }

  async checkIntegrity(): Promise<void> {
    const [[verdict]] = await this.#ask("PRAGMA quick_check(1)");
    if (verdict !== "ok") throw new UnfitIndexError("it is damaged");
  }

  async answer(question: IndexQuestion): Promise<IndexAnswer> {
    return toAnswer(await this.#reader.run(toStatements(question)));
  }

  /** Notes where texts are. Those that are new to the index are left waiting. */
  async place(ranges: MappedRange[]): Promise<void> {
    if (ranges.length === 0) return;
    const nextAfter = ({ confNo, to, isLast }: MappedRange): number =>
      isLast ? to : Math.max(to, this.nextLocalNo(confNo) ?? 1);
    await this.#writer.run(ranges.flatMap((range): Statement[] => {
      const { confNo, from, to, isLast } = range;
      const texts = JSON.stringify(
        range.texts.map(({ local_no, text_no }) => [local_no, text_no]),
      );
      return [[
        `DELETE FROM places WHERE conf_no = :confNo AND local_no >= :from AND local_no < :to
          AND (local_no, text_no) NOT IN (SELECT value ->> 0, value ->> 1 FROM json_each(:texts))`,
        { confNo, from, to: isLast ? Number.MAX_SAFE_INTEGER : to, texts },
      ], [
        "INSERT OR IGNORE INTO places SELECT :confNo, value ->> 0, value ->> 1 FROM json_each(:texts)",
        { confNo, texts },
      ], [
        `INSERT OR IGNORE INTO texts (text_no, state)
          SELECT value ->> 1, ${WAITING} FROM json_each(:texts)`,
        { texts },
      ], [
        "INSERT OR REPLACE INTO conferences VALUES (:confNo, :next)",
        { confNo, next: nextAfter(range) },
      ]];
    }));
    for (const range of ranges) {
      const { confNo, isLast } = range;
      if (isLast) this.#unfinished.delete(confNo);
      else if (!this.#nextLocalNos.has(confNo)) this.#unfinished.add(confNo);
      this.#nextLocalNos.set(confNo, nextAfter(range));
    }
  }

  async placesOf(textNos: number[]): Promise<TextPlace[]> {
    const sql = `SELECT conf_no, local_no FROM places WHERE ${IS_LISTED}`;
    const rows = await this.#ask(sql, { textNos: JSON.stringify(textNos) }) as number[][];
    return rows.map(([confNo, localNo]) => ({ confNo, localNo }));
  }

  async dropPlaces(places: TextPlace[]): Promise<void> {
    const sql = "DELETE FROM places WHERE conf_no = :confNo AND local_no = :localNo";
    await this.#writer.run(places.map((place) => [sql, { ...place }]));
  }

  async dropConference(confNo: number): Promise<void> {
    if (!this.#nextLocalNos.delete(confNo)) return;
    this.#droppedConferences++;
    await this.#writer.run([
      ["DELETE FROM conferences WHERE conf_no = :confNo", { confNo }],
      ["DELETE FROM places WHERE conf_no = :confNo", { confNo }],
    ]);
  }

  /** Drops the texts that are in no conference: all such, or those among `textNos`. */
  async dropUnplaced(textNos?: number[]): Promise<void> {
    const condition = textNos ? `${IS_LISTED} AND ${HAS_NO_PLACE}` : HAS_NO_PLACE;
    const values = textNos && { textNos: JSON.stringify(textNos) };
    await this.#writer.run([
      [`DELETE FROM words WHERE rowid IN (SELECT text_no FROM texts WHERE ${condition})`, values],
      [`DELETE FROM texts WHERE ${condition}`, values],
      ["UPDATE about SET has_leftovers = 1 WHERE changes() > 0"],
    ]);
  }

  async retryRefused(): Promise<void> {
    await this.#ask(
      `UPDATE texts SET state = ${WAITING} WHERE state < ${INDEXED} AND state = ${REFUSED}`,
    );
  }

  /** FTS5 only hides the words of a dropped text. This takes them out, by rewriting all the rest. */
  async eraseLeftovers(): Promise<void> {
    const [[hasLeftovers]] = await this.#ask("SELECT has_leftovers FROM about");
    if (!hasLeftovers) return;
    await this.#ask("INSERT INTO words (words) VALUES ('optimize')");
    const [[wasBusy]] = await this.#ask("PRAGMA wal_checkpoint(TRUNCATE)");
    if (!wasBusy) await this.#ask("UPDATE about SET has_leftovers = 0");
  }

  async countWaiting(): Promise<number> {
    return firstColumn(await this.#ask(`SELECT count(*) FROM texts WHERE ${IS_WAITING}`))[0];
  }

  /** The newest first, as those are what most searches want. */
  async nextWaiting(count: number): Promise<number[]> {
    const sql = `SELECT text_no FROM texts WHERE ${IS_WAITING} ORDER BY 1 DESC LIMIT :count`;
    return firstColumn(await this.#ask(sql, { count }));
  }

  async add(entries: Entry[], refused: number[]): Promise<void> {
    // FTS5 writes out what it holds whenever a number is lower than the one before.
    const rising = entries.toSorted((a, b) => a.textNo - b.textNo);
    await this.#writer.run([
      ...rising.map(({ textNo, subject, body }): Statement => [
        "INSERT INTO words (rowid, subject, body) VALUES (:textNo, :subject, :body)",
        { textNo, subject, body },
      ]),
      ...rising.map(({ textNo, signature, fingerprint }): Statement => [
        `UPDATE texts SET state = ${INDEXED}, signature = :signature, fingerprint = :fingerprint
          WHERE text_no = :textNo`,
        { textNo, signature, fingerprint },
      ]),
      ...refused.map((textNo): Statement => [
        `UPDATE texts SET state = ${REFUSED} WHERE text_no = :textNo`,
        { textNo },
      ]),
    ]);
  }

  /** Has a text fetched again. */
  async unindex(textNo: number): Promise<void> {
    await this.#writer.run([
      ["DELETE FROM words WHERE rowid = :textNo", { textNo }],
      [`UPDATE texts SET state = ${WAITING} WHERE text_no = :textNo`, { textNo }],
      ["UPDATE about SET has_leftovers = 1"],
    ]);
  }

  /** Some texts' fingerprints: the newest, where a restored backup differs, the oldest, and any. */
  async sampleFingerprints(): Promise<Map<number, number>> {
    const indexed = `SELECT text_no, fingerprint FROM texts WHERE state = ${INDEXED}`;
    const rows = await this.#writer.run([
      [`${indexed} ORDER BY 1 DESC LIMIT 8`],
      [`${indexed} ORDER BY 1 LIMIT 4`],
      [`${indexed} ORDER BY random() LIMIT 4`],
    ]);
    return new Map(rows.flat() as [number, number][]);
  }

  /** What is stored of those of the texts that are indexed. */
  async factsOf(textNos: number[]): Promise<Map<number, TextFacts>> {
    const sql = `SELECT text_no, signature,
        (SELECT json_group_array(conf_no) FROM places WHERE places.text_no = texts.text_no)
      FROM texts WHERE ${IS_LISTED} AND state = ${INDEXED}`;
    const [rows] = await this.#reader.run([[sql, { textNos: JSON.stringify(textNos) }]]);
    return new Map(
      (rows as [number, number, string][])
        .map((
          [textNo, signature, confNos],
        ) => [textNo, { signature, confNos: JSON.parse(confNos) }]),
    );
  }

  async indexedAfter(textNo: number, count: number): Promise<number[]> {
    const sql = `SELECT text_no FROM texts WHERE text_no > :textNo AND state = ${INDEXED}
      ORDER BY 1 LIMIT :count`;
    return firstColumn(await this.#ask(sql, { textNo, count }));
  }

  async auditedAt(): Promise<number> {
    return firstColumn(await this.#ask("SELECT audited_at FROM about"))[0];
  }

  async noteAudit(time: number): Promise<void> {
    await this.#ask("UPDATE about SET audited_at = :time", { time });
  }

  async close(): Promise<void> {
    // The last to close tidies up the files, and two at once would each leave it to the other.
    await this.#reader.close();
    await this.#writer.close();
  }

  async #ask(...statement: Statement): Promise<Row[]> {
    return (await this.#writer.run([statement]))[0];
  }
}
