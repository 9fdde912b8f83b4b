// What HTTP itself can find wrong with a request.

import { GatewayError } from "../api/errors.ts";

/** No route has this path. */
export class NoRouteError extends GatewayError {
  constructor(message: string) {
    super("no-route", message);
  }
}

/** A body or a WebSocket message is over the limit. */
export class TooLargeError extends GatewayError {
  constructor(what: string, limit: number) {
    super("body-too-large", `The ${what} is over ${limit} bytes (--max-body-size).`);
  }
}

/** A body did not arrive in time. */
export class TooSlowError extends GatewayError {
  constructor(seconds: number) {
    const headers = { connection: "close" };
    super("body-too-slow", `The body took over ${seconds} s to arrive (--body-timeout).`, {
      headers,
    });
  }
}

/** An ordinary request came to the WebSocket's path. */
export class NotAnUpgradeError extends GatewayError {
  constructor() {
    const headers = { upgrade: "websocket" };
    super("not-an-upgrade", "This path takes only a WebSocket.", { headers });
  }
}
