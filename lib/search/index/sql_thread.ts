import type { DatabaseSync, StatementSync } from "node:sqlite";
import { deadlineIn, untilSettled } from "../../util/deadline.ts";

/** SQL, and the values of its named parameters. Numbers are whole. */
export type Statement = [sql: string, values?: Record<string, string | number | null>];

export type Row = (string | number | null)[];

interface Job {
  /** None means that the database is to be closed. */
  statements?: Statement[];
}

type Outcome = { rows: Row[][] } | { message: string; code?: number };

/** SQLite's codes for a missing table, a malformed file and one that is no database. */
const DAMAGE = [1, 11, 26];

/** The database failed. SQLite's message quotes no text. */
export class SqlError extends Error {
  override readonly name = "SqlError";

  constructor(message: string, readonly code?: number) {
    super(message);
  }

  get isDamage(): boolean {
    return DAMAGE.includes((this.code ?? 0) & 0xff);
  }
}

/**
 * All of the worker. It is sent there as source text, which works alike from a bundle, a binary and
 * a library, so it can use nothing from outside itself.
 */
function serveSql(open: () => DatabaseSync, port: MessagePort): void {
  const prepared = new Map<string, StatementSync>();
  let database: DatabaseSync | undefined;
  port.onmessage = ({ data: { statements } }: MessageEvent<Job>) => {
    try {
      if (!statements) database?.close();
      if (!statements) return port.postMessage({ rows: [] });
      database ??= open();
      if (statements.length > 1) database.exec("BEGIN");
      const rows = statements.map(([sql, values = {}]) => {
        if (!prepared.has(sql)) prepared.set(sql, database!.prepare(sql));
        // A number would be bound as a float, which FTS5 cannot seek to.
        const bound = Object.entries(values)
          .map(([name, value]) => [name, typeof value === "number" ? BigInt(value) : value]);
        return prepared.get(sql)!.all(Object.fromEntries(bound)).map(Object.values);
      });
      if (statements.length > 1) database.exec("COMMIT");
      port.postMessage({ rows });
    } catch (error) {
      try {
        database?.exec("ROLLBACK");
      } catch { /* SQLite has done it already. */ }
      const { message, errcode: code } = error as Error & { errcode?: number };
      port.postMessage({ message, code });
    }
  };
}

function workerUrl(file: string, pragmas: string): string {
  const source = `import { DatabaseSync } from "node:sqlite";
    (${serveSql})(() => {
      const database = new DatabaseSync(${JSON.stringify(file)});
      database.exec(${JSON.stringify(pragmas)});
      return database;
    }, self);`;
  return `data:text/javascript,${encodeURIComponent(source)}`;
}

/** A connection to SQLite in a thread of its own. Jobs run in order, each as one transaction. */
export class SqlThread {
  readonly #worker: Worker;
  readonly #waiting: ((outcome: Outcome) => void)[] = [];
  #failure: Outcome | undefined;

  constructor(file: string, pragmas: string) {
    this.#worker = new Worker(workerUrl(file, pragmas), { type: "module" });
    this.#worker.onmessage = ({ data }) => this.#waiting.shift()?.(data);
    this.#worker.onerror = (event) => {
      event.preventDefault();
      this.#end(event.message);
    };
  }

  /** Each statement's rows. Rejects with an `SqlError`. */
  async run(statements: Statement[]): Promise<Row[][]> {
    const outcome = await this.#send({ statements });
    if ("rows" in outcome) return outcome.rows;
    throw new SqlError(outcome.message, outcome.code);
  }

  /** A job that takes long is given up, which SQLite takes as it would a crash. */
  async close(): Promise<void> {
    await untilSettled(this.#send({}), deadlineIn(2));
    this.#end("the database is closed");
  }

  #send(job: Job): Promise<Outcome> {
    if (this.#failure) return Promise.resolve(this.#failure);
    this.#worker.postMessage(job);
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  #end(message: string): void {
    this.#failure ??= { message };
    this.#worker.terminate();
    for (const settle of this.#waiting.splice(0)) settle(this.#failure);
  }
}
