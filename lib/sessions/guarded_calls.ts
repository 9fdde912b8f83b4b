// Some calls change what the gateway knows, or are rate limited. They all come through here,
// so that it makes no difference whether a route or a WebSocket made them.

import { ConnectionError } from "../client/errors.ts";
import { ContentCache } from "../kom/content_cache.ts";
import type { Kom } from "../kom/kom.ts";
import { KomError, ValueError } from "../protocol/errors.ts";
import { Reader } from "../protocol/reader.ts";
import { prepare, type Prepared } from "../protocol/requests.ts";
import type { Client } from "./rate_limit.ts";
import type { Session } from "./session.ts";
import type { SessionStore } from "./session_store.ts";

/** Who makes a call. */
export interface Caller {
  store: SessionStore;
  session: Session;
  kom: Kom;
  client: Client;
}

/** Any failure counts: the outcome of an attempt that was cut off can be seen from another session. */
const failed = (error: unknown): boolean => error !== undefined;

/** One that timed out may have been created all the same. */
const mayHaveWorked = (error: unknown): boolean => !(error instanceof KomError);

/** Makes any call, and keeps the session and the limits in step with it. */
export async function sendGuarded<Reply>(
  caller: Caller,
  prepared: Prepared<Reply>,
): Promise<Reply> {
  const { store, session, kom, client } = caller;
  const { name, args } = prepared.call;
  const send = (onReply?: () => void): Promise<Reply> => kom.send(prepared, { onReply });
  const changeLogin = (persNo: number): Promise<Reply> =>
    session.kom.changeLogin(prepared, persNo, kom.deadline);
  switch (name) {
    case "login":
      return await store.passwordFailures.attempt(
        client,
        () => changeLogin(args.pers_no),
        failed,
      );
    case "logout":
      return await changeLogin(0);
    case "set-passwd":
      return await store.passwordFailures.attempt(client, send, failed);
    case "create-person":
      return await store.newPersons.attempt(client, send, mayHaveWorked);
    case "disconnect": {
      const sessionNo = args.session_no || session.kom.sessionNo;
      return await send(() => store.closeByNumber(session.upstream, sessionNo)).catch((error) => {
        // If the server closes with our bytes unread, the reset can overtake its last reply.
        if (sessionNo !== session.kom.sessionNo || !(error instanceof ConnectionError)) throw error;
        return prepared.readReply(new Reader(new Uint8Array()));
      });
    }
    case "enable":
      // An administrator may be shown the status of a text whose content is closed to them, so
      // from here on a status is no proof of the right to read what others have fetched.
      session.kom.contents = new ContentCache(0);
      return await send(() => kom.login.forget());
    case "delete-conf":
    case "sub-member":
      // Each can take away the right to see a name, and the server will not say so.
      return await send(() => kom.login.forget());
    case "accept-async": {
      const { line } = prepare(name, { request_list: session.kom.withAccepted(args.request_list) });
      return await kom.send({ ...prepared, line });
    }
    case "set-connection-time-format":
      if (!args.use_utc) throw new ValueError("use_utc", "the gateway needs times in UTC");
      return await send();
    default:
      return await send();
  }
}
