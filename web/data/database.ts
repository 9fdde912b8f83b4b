// One person's data in this browser. It is read into memory once, so reading never waits. Each
// change is written to IndexedDB at once, and the other tabs then read it from there.

import { batch, signal } from "@preact/signals";
import { type IDBPDatabase, openDB } from "idb";

/**
 * Every table, and whether it holds the member's own work or a copy that can be fetched again. All
 * rows are in one object store, under `[stamp, table, id]`, so a new table needs no migration.
 */
const TABLES = {
  drafts: "own",
  files: "own",
  outbox: "own",
  settings: "own",
  messageDrafts: "own",
  messages: "own",
  messagesSeen: "own",
  takenOver: "own",
  texts: "copy",
  proposals: "copy",
  outlines: "copy",
  opened: "copy",
  conferences: "copy",
  snapshots: "copy",
  readMarks: "copy",
  progress: "copy",
} as const;

export type TableName = keyof typeof TABLES;

type RowId = string | number;
type RowKey = [stamp: string, table: TableName, id: RowId];

/** With no value, the row is deleted. */
interface UnstoredRow {
  table: TableName;
  id: RowId;
  value?: unknown;
}

const STORE = "rows";

/** Safari can leave a request to open a database unanswered. */
const OPEN_MS = 10_000;

const isOwn = ([, table]: RowKey): boolean => TABLES[table] === "own";

/** Every key that begins with these parts. An array sorts after any string or number. */
const under = (...parts: string[]): IDBKeyRange => IDBKeyRange.bound(parts, [...parts, []]);

/** Gives `undefined` if the browser refuses. */
async function connect(name: string): Promise<IDBPDatabase | undefined> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    const opening = openDB(name, 1, { upgrade: (database) => database.createObjectStore(STORE) });
    const late = new Promise<undefined>((resolve) => timer = setTimeout(resolve, OPEN_MS));
    const connection = await Promise.race([opening, late]);
    // A newer client cannot change the schema until every tab has let go.
    connection?.addEventListener("versionchange", () => connection.close());
    return connection;
  } catch {
    return undefined;
  } finally {
    clearTimeout(timer);
  }
}

/** Whether a row stays when its session is ended from elsewhere: only what was never sent. */
export function outlivesSession(name: TableName, value: unknown): boolean {
  const { state, table } = (value ?? {}) as { state?: string; table?: string };
  if (name === "messages") return state !== undefined;
  return TABLES[name] === "own" && !(name === "takenOver" && table === "messages");
}

/** Removes every row but the unsent work of the stamps that `stays` accepts. Never rejects. */
export async function wipe(name: string, stays: (stamp: string) => boolean): Promise<void> {
  const connection = await connect(name);
  try {
    const { store, done } = connection!.transaction(STORE, "readwrite");
    done.catch(() => {});
    for (const key of await store.getAllKeys() as RowKey[]) {
      const isKept = stays(key[0]) && isOwn(key) && outlivesSession(key[1], await store.get(key));
      if (!isKept) store.delete(key).catch(() => {});
    }
    await done;
  } catch { /* A browser that refuses this has stored nothing. */ }
  connection?.close();
}

/** Rows by id. A component or an effect that reads a table runs again when the table changes. */
export class Table<Id extends RowId, Value> {
  readonly #rows = new Map<Id, Value>();
  readonly #version = signal(0);

  constructor(private readonly database: Database, private readonly name: TableName) {}

  get rows(): ReadonlyMap<Id, Value> {
    this.#version.value;
    return this.#rows;
  }

  get(id: Id): Value | undefined {
    return this.rows.get(id);
  }

  /** Values are never changed in place. Own work that is set together is stored together. */
  set(id: Id, value: Value | undefined): void {
    if (value === this.#rows.get(id)) return;
    this.database.noteChange(this.name, id);
    this.show(id, value);
  }

  delete(id: Id): void {
    this.set(id, undefined);
  }

  /** Changes a row from what is stored, with no other tab in between. Gives the new value. */
  update(id: Id, change: (old?: Value) => Value | undefined): Promise<Value | undefined> {
    return this.database.update(this.name, id, change);
  }

  /** Changes only what is in memory. */
  show(id: Id, value: Value | undefined): void {
    if (value === undefined) this.#rows.delete(id);
    else this.#rows.set(id, value);
    this.#version.value = this.#version.peek() + 1;
  }
}

/** Whose data a database holds, and where. */
export interface DatabaseOwner {
  /** Without a name, the data lasts only as long as the page. */
  name?: string;
  stamp: string;
  /** False once a logout, in any tab, has wiped the data. Nothing is written after that. */
  isCurrent(): boolean;
}

export class Database {
  /** Whether the browser has refused to store the member's own work, which a reload would lose. */
  readonly isRefusing = signal(false);
  /** Whether it has refused to store copies for reading with no network. */
  readonly lacksRoom = signal(false);
  readonly #tables = new Map<TableName, Table<RowId, unknown>>();
  /** The rows whose latest value is not yet stored. */
  readonly #unstored = new Map<string, { key: RowKey; isBeingWritten: boolean }>();
  #connection: IDBPDatabase | undefined;
  #channel: BroadcastChannel | undefined;
  #willWrite = false;
  #writing: Promise<unknown> = Promise.resolve();

  constructor(readonly owner: DatabaseOwner) {}

  /** Reads the owner's rows, and removes anyone else's. Never rejects. */
  async open(): Promise<this> {
    const { name, stamp } = this.owner;
    if (!name) return this;
    this.#connection = await connect(name);
    this.#channel = new BroadcastChannel(`${name} ${stamp}`);
    this.#channel.onmessage = ({ data }) => this.#readRows(data).catch(() => {});
    try {
      await this.#readRange(under(stamp));
      if (this.owner.isCurrent()) {
        const others = [IDBKeyRange.upperBound([stamp]), IDBKeyRange.lowerBound([stamp, []])];
        for (const range of others) this.#connection!.delete(STORE, range).catch(() => {});
      }
    } catch {
      this.isRefusing.value = true;
    }
    return this;
  }

  table<Id extends RowId, Value>(name: TableName): Table<Id, Value> {
    if (!this.#tables.has(name)) this.#tables.set(name, new Table(this, name));
    return this.#tables.get(name) as Table<Id, Value>;
  }

  /** Whether a reload would find all the member's own work, once `stored` has settled. */
  get isLasting(): boolean {
    return this.owner.name !== undefined && !this.isRefusing.value;
  }

  /** Waits until the changes so far have been stored or refused. */
  async stored(): Promise<void> {
    this.#write();
    await this.#writing;
  }

  /** Reads tables again, all of the own work unless named, in case word of a change is late. */
  async refresh(...names: TableName[]): Promise<void> {
    const own = (Object.keys(TABLES) as TableName[]).filter((name) => TABLES[name] === "own");
    await Promise.all(
      (names.length > 0 ? names : own).map((name) =>
        this.#readRange(under(this.owner.stamp, name), name).catch(() => {})
      ),
    );
  }

  /** The changes to the member's own work that are not yet stored. */
  unstoredWork(): UnstoredRow[] {
    return [...this.#unstored.values()].filter(({ key }) => isOwn(key))
      .map(({ key }) => ({ table: key[1], id: key[2], value: this.#valueOf(key) }));
  }

  /** Makes the changes that another page, or an earlier login, could not store. */
  adopt(rows: UnstoredRow[]): void {
    batch(() => rows.forEach(({ table, id, value }) => this.table(table).set(id, value)));
  }

  close(): void {
    this.#write();
    this.#connection?.close();
    this.#channel?.close();
    this.#connection = this.#channel = undefined;
  }

  /** For `Table`. */
  noteChange(table: TableName, id: RowId): void {
    const key: RowKey = [this.owner.stamp, table, id];
    this.#unstored.set(`${key}`, { key, isBeingWritten: false });
    if (!this.#willWrite) queueMicrotask(() => this.#write());
    this.#willWrite = true;
  }

  /** For `Table`. */
  async update<Value>(
    table: TableName,
    id: RowId,
    change: (old?: Value) => Value | undefined,
  ): Promise<Value | undefined> {
    const key: RowKey = [this.owner.stamp, table, id];
    if (this.#unstored.has(`${key}`)) await this.stored();
    if (this.#connection && !this.#unstored.has(`${key}`) && this.owner.isCurrent()) {
      try {
        const { store, done } = this.#connection.transaction(STORE, "readwrite");
        done.catch(() => {});
        const old = await store.get(key);
        const value = change(old);
        if (value !== old) await (value === undefined ? store.delete(key) : store.put(value, key));
        await done;
        if (JSON.stringify(value) !== JSON.stringify(this.#valueOf(key))) this.#take(key, value);
        if (value !== old) this.#channel?.postMessage([key]);
        return value;
      } catch { /* The change is then made in memory, and is stored like any other. */ }
    }
    const value = change(this.#valueOf(key) as Value | undefined);
    this.table(table).set(id, value);
    return value;
  }

  #valueOf([, table, id]: RowKey): unknown {
    return this.table(table).get(id);
  }

  /** Takes a stored value, unless this tab has a newer one. */
  #take(key: RowKey, value: unknown): void {
    if (!this.#unstored.has(`${key}`)) this.table(key[1]).show(key[2], value);
  }

  async #readRows(keys: RowKey[]): Promise<void> {
    const { store } = this.#connection!.transaction(STORE);
    const values = await Promise.all(keys.map((key) => store.get(key)));
    batch(() => keys.forEach((key, at) => this.#take(key, values[at])));
  }

  /** With `table`, the rows of it that are not stored are removed from memory too. */
  async #readRange(range: IDBKeyRange, table?: TableName): Promise<void> {
    const { store } = this.#connection!.transaction(STORE);
    const [keys, values] = await Promise.all([store.getAllKeys(range), store.getAll(range)]);
    batch(() => {
      for (const id of table ? [...this.table(table).rows.keys()] : []) {
        this.#take([this.owner.stamp, table!, id], undefined);
      }
      // A newer client may have stored tables that this one does not know.
      (keys as RowKey[]).forEach((key, at) => key[1] in TABLES && this.#take(key, values[at]));
    });
  }

  #write(): void {
    if (!this.#willWrite) return;
    this.#willWrite = false;
    if (!this.owner.name) return;
    const due = [...this.#unstored.values()].filter(({ isBeingWritten }) => !isBeingWritten);
    for (const row of due) row.isBeingWritten = true;
    // Apart, so that texts which find no room do not take a draft with them.
    const [copies, own] = [false, true].map((kind) => due.filter(({ key }) => isOwn(key) === kind));
    this.#writing = Promise.all([
      this.#writing,
      copies.length > 0 && this.#writeRows(copies).catch(() => this.lacksRoom.value = true),
      own.length > 0 && this.#writeOwn(own),
    ]).then(() => {});
  }

  async #writeOwn(rows: { key: RowKey; isBeingWritten: boolean }[]): Promise<void> {
    try {
      await this.#writeRows(rows).catch(async () => {
        await this.#connection!.delete(STORE, under(this.owner.stamp, "texts"));
        this.lacksRoom.value = true;
        await this.#writeRows(rows);
      });
      this.isRefusing.value = false;
    } catch {
      // They go with the next change.
      for (const row of rows) row.isBeingWritten = false;
      this.isRefusing.value = true;
    }
  }

  async #writeRows(rows: { key: RowKey }[]): Promise<void> {
    if (!this.owner.isCurrent()) return;
    const transaction = this.#connection!.transaction(STORE, "readwrite");
    transaction.done.catch(() => {});
    for (const { key } of rows) {
      const value = this.#valueOf(key);
      const { store } = transaction;
      (value === undefined ? store.delete(key) : store.put(value, key)).catch(() => {});
    }
    // Without this, a page that is closed just now would take the change with it.
    transaction.commit();
    await transaction.done;
    for (const row of rows) {
      if (this.#unstored.get(`${row.key}`) === row) this.#unstored.delete(`${row.key}`);
    }
    this.#channel?.postMessage(rows.map(({ key }) => key));
  }
}
