import { WORD_RULES } from "../../api/search_words.ts";
import type { MappedText } from "../../kom/text_maps.ts";
import { NewerFormatError, openDatabase } from "../../storage/database.ts";
import { type Picking, pickingStatements } from "./picking.ts";
import { INDEXED, MIGRATIONS, REFUSED, WAITING } from "./schema.ts";
import { type Row, SqlError, SqlThread, type Statement } from "./sql_thread.ts";

const PRAGMAS = "PRAGMA busy_timeout = 5000; PRAGMA temp_store = MEMORY";
const WRITER_PRAGMAS = `${PRAGMAS}; PRAGMA synchronous = NORMAL; PRAGMA secure_delete = ON`;

const HAS_NO_PLACE = "NOT EXISTS (SELECT 1 FROM places WHERE places.text_no = texts.text_no)";
const IS_WAITING = `state < ${INDEXED} AND state = ${WAITING}`;

/** The index cannot be trusted, and has to be built anew. The message says why. */
export class UnfitIndexError extends Error {
  override readonly name = "UnfitIndexError";
}

/** What the index keeps of a text. */
export interface Entry {
  textNo: number;
  /** The words, as `wordsOf` gives them. */
  subject: string;
  body: string;
  /** The content type and charset that they were decoded by. */
  readAs: string;
  /** Tells the text from one with the same number in another database. */
  fingerprint: number;
}

/** All that a conference has from one local number up to, but not including, another. */
export interface Stretch {
  confNo: number;
  from: number;
  to: number;
  texts: MappedText[];
  /** Whether the conference has nothing after it. */
  isLast: boolean;
}

function firstColumn(rows: Row[]): number[] {
  return rows.map(([value]) => value as number);
}

/** One server's index file. Searches have a thread of their own, so that no write holds them up. */
export class IndexStore {
  readonly #writer: SqlThread;
  readonly #reader: SqlThread;
  readonly #marks = new Map<number, number>();
  #retractions = 0;

  /** Makes the file if there is none. Call `load` before anything else. */
  constructor(file: string) {
    try {
      openDatabase(file, MIGRATIONS).close();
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

  /** For each conference that the index covers, the first local number that it does not. */
  get marks(): ReadonlyMap<number, number> {
    return this.#marks;
  }

  /** Rises when a conference stops being covered, before its texts go. */
  get retractions(): number {
    return this.#retractions;
  }

  async load(): Promise<void> {
    await this.checkIntegrity();
    const [[about], marks] = await this.#reader.run([
      ["SELECT word_rules FROM about"],
      ["SELECT conf_no, next_local_no FROM conferences"],
    ]);
    if (about?.[0] !== WORD_RULES) throw new UnfitIndexError("it has other rules for words");
    for (const [confNo, mark] of marks as number[][]) this.#marks.set(confNo, mark);
  }

  async checkIntegrity(): Promise<void> {
    const [[verdict]] = await this.#ask("PRAGMA quick_check(1)");
    if (verdict !== "ok") throw new UnfitIndexError("it is damaged");
  }

  /** Three lists of text numbers, or none if `expires` passed while others had the thread. */
  async pick(picking: Picking, expires: number): Promise<number[][]> {
    return (await this.#reader.run(pickingStatements(picking), expires)).map(firstColumn);
  }

  /** Notes where texts are. Those that are new to the index are left waiting. */
  async place(stretches: Stretch[]): Promise<void> {
    if (stretches.length === 0) return;
    const markAfter = ({ confNo, to, isLast }: Stretch): number =>
      isLast ? to : Math.max(to, this.#marks.get(confNo) ?? 1);
    await this.#writer.run(stretches.flatMap((stretch): Statement[] => {
      const { confNo, from, to, isLast } = stretch;
      const texts = JSON.stringify(
        stretch.texts.map(({ local_no, text_no }) => [local_no, text_no]),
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
        "INSERT OR REPLACE INTO conferences VALUES (:confNo, :mark)",
        { confNo, mark: markAfter(stretch) },
      ]];
    }));
    for (const stretch of stretches) this.#marks.set(stretch.confNo, markAfter(stretch));
  }

  async dropConference(confNo: number): Promise<void> {
    if (!this.#marks.delete(confNo)) return;
    this.#retractions++;
    await this.#writer.run([
      ["DELETE FROM conferences WHERE conf_no = :confNo", { confNo }],
      ["DELETE FROM places WHERE conf_no = :confNo", { confNo }],
    ]);
  }

  /** Ends a sweep: drops the texts that are nowhere, and gives the refused ones another chance. */
  async dropStrays(): Promise<void> {
    await this.#writer.run([
      [`DELETE FROM words WHERE rowid IN (SELECT text_no FROM texts WHERE ${HAS_NO_PLACE})`],
      [`DELETE FROM texts WHERE ${HAS_NO_PLACE}`],
      ["UPDATE about SET has_leftovers = 1 WHERE changes() > 0"],
      [`UPDATE texts SET state = ${WAITING} WHERE state < ${INDEXED} AND state = ${REFUSED}`],
    ]);
  }

  /** FTS5 only hides the words of a dropped text. This takes them out of the files. */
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
      ...rising.map(({ textNo, readAs, fingerprint }): Statement => [
        `UPDATE texts SET state = ${INDEXED}, read_as = :readAs, fingerprint = :fingerprint
          WHERE text_no = :textNo`,
        { textNo, readAs, fingerprint },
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
  async witnesses(): Promise<Map<number, number>> {
    const indexed = `SELECT text_no, fingerprint FROM texts WHERE state = ${INDEXED}`;
    const rows = await this.#writer.run([
      [`${indexed} ORDER BY 1 DESC LIMIT 8`],
      [`${indexed} ORDER BY 1 LIMIT 4`],
      [`${indexed} ORDER BY random() LIMIT 4`],
    ]);
    return new Map(rows.flat() as [number, number][]);
  }

  /** What the indexed texts that follow a number were decoded by. */
  async readingsAfter(textNo: number, count: number): Promise<[textNo: number, readAs: string][]> {
    const sql = `SELECT text_no, read_as FROM texts WHERE text_no > :textNo AND state = ${INDEXED}
      ORDER BY 1 LIMIT :count`;
    return await this.#ask(sql, { textNo, count }) as [number, string][];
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
