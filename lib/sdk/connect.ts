import { SessionEndedError } from "./errors.ts";
import { ENDPOINTS } from "./generated/endpoints.ts";
import { Memory, type SessionStorage } from "./memory.ts";
import { type ReplyOf, type Session, SessionCore } from "./session.ts";
import { Transport, type TransportOptions } from "./transport.ts";

/** How to find a stored session. */
export interface ResumeOptions extends TransportOptions {
  /** Where the session is remembered, such as `localStorage`. Without it, each is a new one. */
  storage?: SessionStorage;
}

/** How to open a session. */
export interface ConnectOptions extends ResumeOptions {
  /** Your program, as other users will see it named. */
  client: { name: string; version: string };
}

/** The stored session, or `null` if there is none or it has ended. It never opens one. */
export async function resume(url: string | URL, options: ResumeOptions): Promise<Session | null> {
  const transport = new Transport(url, options);
  const memory = new Memory(options.storage, transport.url);
  const { id } = memory;
  if (!id) return null;
  const session = new SessionCore(transport, memory, id) as Session;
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
  const resumed = await resume(url, options);
  if (resumed) return resumed;
  const transport = new Transport(url, options);
  const memory = new Memory(options.storage, transport.url);
  const opened = await transport.send(ENDPOINTS.openSession, undefined, { client: options.client });
  const { connection_id } = opened as ReplyOf<"openSession">;
  const session = new SessionCore(transport, memory, connection_id) as Session;
  // A second click, or another tab, may have opened one meanwhile. The first to be stored wins.
  const rival = memory.id && await resume(url, options).catch(() => null);
  if (rival) {
    await session.end().catch(() => {});
    return rival;
  }
  memory.remember(connection_id);
  return session;
}
