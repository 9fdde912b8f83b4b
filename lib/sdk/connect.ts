import { Connection, type ConnectionParts, type Credentials, openId } from "./connection.ts";
import { SessionEndedError } from "./errors.ts";
import { endAtGateway, finishLogouts } from "./logouts.ts";
import { retry } from "./retry.ts";
import { type Session, SessionCore } from "./session.ts";
import { type ClientName, type SessionStorage, StorageEntry } from "./stored_session.ts";
import { HttpTransport, type TransportOptions } from "./transport.ts";

/** How to find a stored session. */
export interface ResumeOptions extends TransportOptions {
  /** Where the session is remembered, such as `localStorage`. Without it, each is a new one. */
  storage?: SessionStorage;
  /** Your program, as other users will see it named. */
  client?: ClientName;
}

/** How to open a session. */
export interface ConnectOptions extends ResumeOptions {
  client: ClientName;
  /** Logs in with these, and again whenever the session is lost. Not together with `storage`. */
  credentials?: Credentials;
}

/** For a login on a session that version 0.1 stored, if `resume` was given no client. */
const UNNAMED = { name: "httpkom-sdk", version: "" };

function partsFor(url: string | URL, options: ResumeOptions): ConnectionParts {
  const transport = new HttpTransport(url, options);
  const stored = new StorageEntry(options.storage, transport.url);
  const client = options.client ?? stored.detailsOf(stored.id ?? "").client ?? UNNAMED;
  finishLogouts(transport, stored)?.catch(() => {});
  return { transport, stored, client };
}

function sessionOn(connection: Connection): Session {
  return new SessionCore(connection) as Session;
}

/**
 * The stored session, if someone is logged in on it. It makes no request, so it works without a
 * network. If the session has ended, its first request finds that out.
 */
export function storedSession(url: string | URL, options: ResumeOptions): Session | null {
  const parts = partsFor(url, options);
  const connection = new Connection(parts, parts.stored.id);
  return connection.person && sessionOn(connection);
}

/** Calls the listener when the stored session is replaced or removed, as by another tab. */
export function onStoredSession(
  url: string | URL,
  options: ResumeOptions,
  listener: () => void,
  { signal }: { signal?: AbortSignal } = {},
): void {
  const { stored } = partsFor(url, options);
  let known = stored.id;
  stored.watch(() => {
    if (stored.id === known) return;
    known = stored.id;
    listener();
  }, signal);
}

/** `null` if the gateway has been told of every logout. Else a promise that it has been. */
export function pendingLogout(url: string | URL, options: ResumeOptions): Promise<void> | null {
  const { transport, stored } = partsFor(url, options);
  return finishLogouts(transport, stored);
}

/** The stored session, or `null` if there is none or it has ended. It never opens one. */
export async function resume(url: string | URL, options: ResumeOptions): Promise<Session | null> {
  const parts = partsFor(url, options);
  const { id } = parts.stored;
  if (!id) return null;
  const session = sessionOn(new Connection(parts, id));
  try {
    await session.whoAmI();
    return session;
  } catch (error) {
    if (error instanceof SessionEndedError) return null;
    throw error;
  }
}

/**
 * Resumes the stored session, or opens a new one. `url` is the gateway's, and then a server's id.
 *
 * ```js
 * const session = await connect(`${gateway}/lyskom`, { client, storage: localStorage });
 * if (!session.person) await session.login({ pers_name: "åsa", passwd });
 * ```
 */
export async function connect(url: string | URL, options: ConnectOptions): Promise<Session> {
  const { credentials, storage, client } = options;
  if (credentials && storage) throw new TypeError('Give "credentials" or "storage", not both.');
  const parts = partsFor(url, options);
  if (credentials) {
    const connection = new Connection({ ...parts, credentials });
    await retry(() => connection.renew(), options);
    return sessionOn(connection);
  }
  const resumed = await resume(url, options);
  if (resumed) return resumed;
  const { id, keyStore } = await openId(parts);
  // A second click, or another tab, may have opened one meanwhile. The first to be stored wins.
  const rival = parts.stored.id && await resume(url, options).catch(() => null);
  if (rival) {
    await endAtGateway(parts.transport, parts.stored, id).catch(() => {});
    return rival;
  }
  parts.stored.remember(id, { client, keyStore });
  return sessionOn(new Connection(parts, id, keyStore));
}
