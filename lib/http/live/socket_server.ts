import type { IncomingMessage, Server } from "node:http";
import type { Duplex } from "node:stream";
// @ts-types="@types/ws"
import type { ServerOptions, WebSocket, WebSocketServer } from "ws";
import { ClientLeftError, StoppingError } from "../../sessions/errors.ts";
import type { Client } from "../../sessions/rate_limit.ts";
import type { Session } from "../../sessions/session.ts";
import { atDeadline, deadlineIn } from "../../util/deadline.ts";
import { loadWithVariables } from "../../util/load_with_variables.ts";
import { Tally } from "../../util/tally.ts";
import type { Handler } from "../app.ts";
import { NotAnUpgradeError } from "../errors.ts";
import type { Services } from "../services.ts";
import { BoundedSocket, MAX_FRAGMENTS, SOCKET_WEIGHT } from "./bounded_socket.ts";
import { asNodeStream } from "./node_stream.ts";
import { ReadScheduler } from "./read_scheduler.ts";
import { PortRequest } from "./port_request.ts";

/** What `ws` looks up as it loads. Both say to do without its native add-ons. */
const WS_VARIABLES = { WS_NO_BUFFER_UTIL: "1", WS_NO_UTF_8_VALIDATE: "1" };

function loadWs(): Promise<typeof WebSocketServer> {
  return loadWithVariables(WS_VARIABLES, async () => {
    // @ts-types="@types/ws"
    return (await import("ws")).WebSocketServer;
  });
}

interface Accepted {
  remoteAddr: Deno.Addr;
  stopHandshakeTimer(): void;
  socket?: BoundedSocket;
  /** The client whose reads it is scheduled with, once that is known. */
  holder?: unknown;
}

/** Speaks HTTP on the connections that it is given, as far as a WebSocket or a refusal. */
export class SocketServer {
  readonly #http: Server;
  readonly #ws: WebSocketServer;
  readonly #statusTexts: Record<number, string | undefined>;
  readonly #handle: Handler;
  readonly #services: Services;
  readonly #connections = new Map<Duplex, Accepted>();
  readonly #reads = new ReadScheduler();
  readonly #open = new Tally();
  #isGoingAway = false;

  /** Loads `node:http` and `ws`, which a gateway without this port never does. */
  static async load(handle: Handler, services: Services): Promise<SocketServer> {
    return new SocketServer(await import("node:http"), await loadWs(), handle, services);
  }

  private constructor(
    http: Pick<typeof import("node:http"), "createServer" | "STATUS_CODES">,
    WsServer: typeof WebSocketServer,
    handle: Handler,
    services: Services,
  ) {
    const { maxBodySize, bodyTimeout } = services.settings;
    this.#handle = handle;
    this.#services = services;
    this.#statusTexts = http.STATUS_CODES;
    this.#http = http.createServer()
      .on("request", (request) => this.#answer(request))
      .on("upgrade", (request, _, head) => this.#answer(request, head));
    this.#ws = new WsServer({
      noServer: true,
      clientTracking: false,
      maxPayload: maxBodySize,
      maxFragments: MAX_FRAGMENTS,
      closeTimeout: Math.min(bodyTimeout, 30) * 1000,
      handleProtocols: () => false,
    } as ServerOptions);
    // With a listener, `ws` leaves the answer to a bad handshake to us.
    this.#ws.on("wsClientError", () => {});
  }

  take(connection: Deno.TcpConn): void {
    const { bodyTimeout, requestTimeout } = this.#services.settings;
    const turn = (): Promise<void> =>
      this.#reads.turn(this.#connections.get(stream)?.holder ?? stream);
    const stream: Duplex = asNodeStream(connection, turn, bodyTimeout);
    const deadline = deadlineIn(bodyTimeout + requestTimeout);
    const stopHandshakeTimer = atDeadline(deadline, () => stream.destroy());
    this.#connections.set(stream, { remoteAddr: connection.remoteAddr, stopHandshakeTimer });
    this.#open.begin();
    stream.once("close", () => {
      stopHandshakeTimer();
      this.#connections.delete(stream);
      this.#open.end();
    });
    try {
      connection.setNoDelay(true);
    } catch {
      return void stream.destroy();
    }
    this.#http.emit("connection", stream);
  }

  /** Closes each socket once its calls are answered, and resolves when all are gone. */
  goAway(): Promise<void> {
    this.#isGoingAway = true;
    for (const { socket } of this.#connections.values()) socket?.calls.closeWhenAnswered(true);
    return this.#open.empty();
  }

  /** Ends every connection now. */
  dropAll(): Promise<void> {
    for (const stream of this.#connections.keys()) stream.destroy();
    return this.#open.empty();
  }

  /** `head` is what followed a request for an upgrade. A connection gets one answer. */
  async #answer(incoming: IncomingMessage, head?: Uint8Array): Promise<void> {
    const stream: Duplex = incoming.socket;
    const accepted = this.#connections.get(stream);
    if (!accepted) return;
    // Requests behind this one would each be handled, and none of them answered.
    if (!head) stream.removeAllListeners("data");
    const upgrade = (session: Session, client: Client): Response => {
      if (!head) throw new NotAnUpgradeError();
      accepted.socket = this.#upgrade(incoming, head, session, client);
      const holder = accepted.holder = client.key ?? session;
      accepted.socket.onCall = (answered) => this.#reads.count(holder, answered);
      accepted.stopHandshakeTimer();
      return new Response(null, { status: 101 });
    };
    const request = toRequest(incoming, upgrade);
    const response = request
      ? await this.#handle(request, accepted)
      : new Response(null, { status: 400 });
    if (accepted.socket) return;
    const body = new Uint8Array(await response.arrayBuffer());
    if (!stream.writable) return;
    const { status } = response;
    const headers = new Headers(response.headers);
    headers.set("connection", "close");
    const fields = [...headers].map(([name, value]) => `${name}: ${value}\r\n`).join("");
    stream.write(`HTTP/1.1 ${status} ${this.#statusTexts[status] ?? ""}\r\n${fields}\r\n`);
    stream.end(body).resume();
  }

  #upgrade(
    incoming: IncomingMessage,
    head: Uint8Array,
    session: Session,
    client: Client,
  ): BoundedSocket {
    const stream: Duplex = incoming.socket;
    if (this.#isGoingAway) throw new StoppingError();
    if (!stream.readable || !stream.writable) throw new ClientLeftError();
    using held = new DisposableStack();
    const claim = held.use(this.#services.store.limits.claim(client, session, SOCKET_WEIGHT));
    let bounded: BoundedSocket | undefined;
    held.defer(session.beginStream(() => bounded?.calls.closeWhenAnswered()));
    this.#ws.handleUpgrade(incoming, stream, head as never, (socket: WebSocket) => {
      bounded = new BoundedSocket(socket, stream, claim, session, client, this.#services);
    });
    if (!bounded) throw new NotAnUpgradeError();
    const untilClosed = held.move();
    stream.once("close", () => untilClosed.dispose());
    if (session.hasEnded) bounded.calls.closeWhenAnswered();
    return bounded;
  }
}

/** Gives nothing for what a `Request` cannot hold, such as the method TRACE. */
function toRequest(
  { method, url = "", rawHeaders }: IncomingMessage,
  upgrade: PortRequest["upgrade"],
): PortRequest | undefined {
  try {
    const headers = new Headers();
    for (let at = 0; at < rawHeaders.length; at += 2) {
      headers.append(rawHeaders[at], rawHeaders[at + 1]);
    }
    const whole = url.startsWith("/") ? `http://localhost${url}` : url;
    return new PortRequest(whole, { method, headers }, upgrade);
  } catch {
    return undefined;
  }
}
