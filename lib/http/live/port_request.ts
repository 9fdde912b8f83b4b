import type { Client } from "../../sessions/rate_limit.ts";
import type { Session } from "../../sessions/session.ts";

/** A request that came to the WebSocket's port, and can be upgraded there. */
export class PortRequest extends Request {
  constructor(
    url: string,
    init: RequestInit,
    readonly upgrade: (session: Session, client: Client) => Response,
  ) {
    super(url, init);
  }
}
