/** The connection could not be made, or has ended. */
export class ConnectionError extends Error {
  override readonly name: string = "ConnectionError";
}

/** The connection ended with an end of file or a reset, from the server or the network. */
export class ClosedByServerError extends ConnectionError {
  constructor() {
    super("The LysKOM server closed the connection.");
  }
}

/** The server is there, but takes no more connections for now. */
export class ServerBusyError extends ConnectionError {
  override readonly name: string = "ServerBusyError";
}

/** The server did not answer in time. A call that was sent may still take effect. */
export class TimeoutError extends Error {
  override readonly name = "TimeoutError";

  constructor() {
    super("The LysKOM server did not answer in time.");
  }
}
