// Stores invitations, password links and locks. Of a token it holds only a hash.

import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import type { DatabaseSync, SQLInputValue } from "node:sqlite";
import { type ErrorName, GatewayError } from "../api/errors.ts";
import type { PersonOnServer } from "../sessions/limits.ts";
import { Reserve } from "../storage/reserve.ts";
import { lookupHashOf, Seal } from "../storage/seal.ts";
import { SideDatabase } from "../storage/side_database.ts";

/** The store's file in the data directory. */
export const TOKENS_FILE = "tokens.db";

const MIGRATIONS = [
  `CREATE TABLE invitations (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    server TEXT NOT NULL,
    hash TEXT NOT NULL UNIQUE,
    kind TEXT NOT NULL,
    uses INTEGER NOT NULL,
    created INTEGER NOT NULL,
    expires INTEGER NOT NULL
  );
  CREATE TABLE admissions (
    id INTEGER PRIMARY KEY,
    invitation INTEGER NOT NULL REFERENCES invitations ON DELETE CASCADE,
    name TEXT NOT NULL,
    lowest_no INTEGER NOT NULL,
    pers_no INTEGER
  );
  CREATE INDEX admissions_by_invitation ON admissions (invitation);
  CREATE TABLE password_links (
    hash TEXT PRIMARY KEY,
    server TEXT NOT NULL,
    pers_no INTEGER NOT NULL,
    sealed BLOB NOT NULL,
    expires INTEGER NOT NULL
  );
  CREATE TABLE locks (
    server TEXT NOT NULL,
    pers_no INTEGER NOT NULL,
    locked INTEGER NOT NULL,
    PRIMARY KEY (server, pers_no)
  )`,
];

const DAY_MS = 24 * 3600 * 1000;
const DEFAULT_DAYS = 7;

/** An old invitation stays listed this long, to show who joined by it. */
const LISTED_DAYS = 90;

/**
 * Whoever joins by an `administrator` or a `first` invitation becomes an administrator. `first` ones
 * are in the log, so they end as soon as anyone has become one that way.
 */
export type InvitationKind = "member" | "administrator" | "first";

/** Times are in milliseconds since 1970. */
export interface StoredInvitation {
  id: number;
  kind: InvitationKind;
  uses: number;
  created: number;
  expires: number;
}

/** One use of an invitation. It is stored before the server is asked to create the person. */
export interface Admission {
  id: number;
  name: string;
  /** The person's number, if they are created, is at least this. */
  lowestNo: number;
  /** Null until it is known that the person was created. */
  persNo: number | null;
}

/** What only a password link's token opens. */
export interface PasswordLink {
  persNo: number;
  name: string;
  /** The password that the person has until the link is used. */
  passwd: string;
}

/** A new token, which cannot be had again. */
export interface IssuedToken {
  token: string;
  expires: Date;
}

const INVITATIONS = "SELECT id, kind, uses, created, expires FROM invitations";

/** It is hexadecimal, so that no chat program takes part of a link for punctuation or markup. */
function issue(days: number): IssuedToken {
  return { token: randomBytes(16).toString("hex"), expires: new Date(Date.now() + days * DAY_MS) };
}

/**
 * Several processes may have it open at once, and each change is on the disk when its method
 * returns. With no data directory it is in memory.
 */
export class TokenStore {
  readonly #folder: string | undefined;
  #opened: DatabaseSync | undefined;

  /** The file is made at first need. Throws a `ConfigError` if there is one that cannot be used. */
  constructor(dataDir: string | undefined) {
    this.#folder = dataDir;
    if (dataDir && existsSync(`${dataDir}/${TOKENS_FILE}`)) this.#open();
  }

  /** Makes an invitation. */
  invite(
    { server, kind = "member", uses = 1, days = DEFAULT_DAYS }: {
      server: string;
      kind?: InvitationKind;
      uses?: number;
      days?: number;
    },
  ): IssuedToken & { id: number } {
    const issued = issue(days);
    this.#query("DELETE FROM invitations WHERE expires < ?", Date.now() - LISTED_DAYS * DAY_MS);
    const [{ id }] = this.#query<{ id: number }>(
      `INSERT INTO invitations (server, hash, kind, uses, created, expires)
       VALUES (?, ?, ?, ?, ?, ?) RETURNING id`,
      ...[server, lookupHashOf(issued.token), kind, uses, Date.now(), issued.expires.getTime()],
    );
    return { id, ...issued };
  }

  /** A token's invitation, even if it is old or used up. */
  invitationOf(server: string, token: string): StoredInvitation | undefined {
    const sql = `${INVITATIONS} WHERE server = ? AND hash = ?`;
    return this.#query<StoredInvitation>(sql, server, lookupHashOf(token))[0];
  }

  /** A server's invitations, the newest first. */
  invitations(server: string): StoredInvitation[] {
    return this.#query(`${INVITATIONS} WHERE server = ? ORDER BY id DESC`, server);
  }

  /** Says whether there was such an invitation. */
  withdraw(server: string, id: number): boolean {
    const sql = "DELETE FROM invitations WHERE server = ? AND id = ? RETURNING id";
    return this.#query(sql, server, id).length > 0;
  }

  /** Withdraws the `first` invitations, but for the one that is being used. */
  withdrawFirstOnes(server: string, used: number): void {
    const sql = "DELETE FROM invitations WHERE server = ? AND kind = 'first' AND id <> ?";
    this.#record(sql, server, used);
  }

  /** An invitation's uses, the oldest first. */
  admissions(invitation: number): Admission[] {
    return this.#query(
      `SELECT id, name, lowest_no AS lowestNo, pers_no AS persNo FROM admissions
       WHERE invitation = ? ORDER BY id`,
      invitation,
    );
  }

  /** Counts a use whose outcome is not yet known, and gives its id. */
  beginAdmission(invitation: number, name: string, lowestNo: number): number {
    const sql =
      "INSERT INTO admissions (invitation, name, lowest_no) VALUES (?, ?, ?) RETURNING id";
    return this.#query<{ id: number }>(sql, invitation, name, lowestNo)[0].id;
  }

  /** Notes who was created, or with `undefined` gives the use back. */
  endAdmission(id: number, persNo: number | undefined): void {
    if (persNo === undefined) this.#query("DELETE FROM admissions WHERE id = ?", id);
    else this.#record("UPDATE admissions SET pers_no = ? WHERE id = ?", persNo, id);
  }

  /** Makes a password link. The person's earlier ones stay until `endPasswordLinks`. */
  addPasswordLink(server: string, link: PasswordLink): IssuedToken {
    const { token, expires } = issue(DEFAULT_DAYS);
    this.#query("DELETE FROM password_links WHERE expires <= ?", Date.now());
    this.#query(
      "INSERT INTO password_links VALUES (?, ?, ?, ?, ?)",
      ...[lookupHashOf(token), server, link.persNo, new Seal(token).seal(server, link), +expires],
    );
    return { token, expires };
  }

  /** A token's password link, unless it is old or has ended. */
  passwordLinkOf(server: string, token: string): PasswordLink | undefined {
    const [row] = this.#query<{ sealed: Uint8Array }>(
      "SELECT sealed FROM password_links WHERE hash = ? AND server = ? AND expires > ?",
      ...[lookupHashOf(token), server, Date.now()],
    );
    return row && new Seal(token).open(server, row.sealed) as PasswordLink;
  }

  endPasswordLink(token: string): void {
    this.#record("DELETE FROM password_links WHERE hash = ?", lookupHashOf(token));
  }

  /** Ends a person's password links, but for the one with this token. */
  endPasswordLinks({ server, persNo }: PersonOnServer, butFor: string = ""): void {
    const sql = "DELETE FROM password_links WHERE server = ? AND pers_no = ? AND hash <> ?";
    this.#record(sql, server, persNo, lookupHashOf(butFor));
  }

  /** Notes that a person was locked at this time by the server's clock, or is not locked. */
  setLock({ server, persNo }: PersonOnServer, locked: Date | undefined): void {
    if (locked) this.#record("REPLACE INTO locks VALUES (?, ?, ?)", server, persNo, +locked);
    else this.#record("DELETE FROM locks WHERE server = ? AND pers_no = ?", server, persNo);
  }

  /** When each of a server's locked persons was locked, in milliseconds since 1970. */
  locks(server: string): Map<number, number> {
    const sql = "SELECT pers_no, locked FROM locks WHERE server = ?";
    const rows = this.#query<{ pers_no: number; locked: number }>(sql, server);
    return new Map(rows.map(({ pers_no, locked }) => [pers_no, locked]));
  }

  /** Safe to call again. */
  close(): void {
    if (this.#opened?.isOpen) this.#opened.close();
  }

  /** For what comes before any change on the server. */
  #query<Row>(sql: string, ...values: SQLInputValue[]): Row[] {
    return this.#run(sql, values, "key-not-stored", `The gateway cannot use ${TOKENS_FILE}`);
  }

  /** For noting what has already happened on the server. */
  #record(sql: string, ...values: SQLInputValue[]): void {
    this.#run(sql, values, "disk-failed", `It is done, but ${TOKENS_FILE} lacks that`);
  }

  #run<Row>(sql: string, values: SQLInputValue[], failure: ErrorName, words: string): Row[] {
    const run = (): Row[] => (this.#opened ?? this.#open()).prepare(sql).all(...values) as Row[];
    try {
      // On a full disk, even withdrawing an invitation needs room.
      return this.#folder ? new Reserve(this.#folder).spend(run) : run();
    } catch (error) {
      throw new GatewayError(failure, `${words}: ${(error as Error).message}.`);
    }
  }

  #open(): DatabaseSync {
    const database = new SideDatabase(this.#folder, TOKENS_FILE, MIGRATIONS).sql;
    database.exec(
      "PRAGMA busy_timeout = 2000; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON",
    );
    return this.#opened = database;
  }
}
