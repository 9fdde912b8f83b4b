import { deadlineIn } from "../client/deadline.ts";
import { decodeSaved, encodeUtf8 } from "../kom/charsets.ts";
import { Kom } from "../kom/kom.ts";
import { MalformedError, ValueError } from "../protocol/errors.ts";
import { type Call, parseCall, prepareVerbatim } from "../protocol/requests.ts";
import { StoppingError } from "../sessions/errors.ts";
import { type Caller, sendGuarded } from "../sessions/guarded_calls.ts";
import { tooLarge } from "./body.ts";
import { HttpError, toFailure } from "./errors.ts";
import { readJson } from "./json.ts";
import type { Services } from "./route.ts";

const NORMAL_CLOSURE = 1000;
const POLICY_VIOLATION = 1008;
const MESSAGE_TOO_BIG = 1009;

/** A reader that lets this much go unread is cut off. */
const MAX_UNREAD_BYTES = 16 * 1024 * 1024;

/** These can wait for a rate limit or change the login, so later calls must not overtake them. */
const RUN_ALONE = new Set<Call["name"]>(["login", "logout", "set-passwd", "create-person"]);

type SocketContext = Services & Omit<Caller, "kom">;

/** Answers the Protocol A calls that come over one WebSocket, pipelined but in order. */
class CallSocket {
  readonly #socket: WebSocket;
  readonly #context: SocketContext;
  #allAnswered: Promise<unknown> = Promise.resolve();
  #barrier: Promise<unknown> = Promise.resolve();

  constructor(socket: WebSocket, context: SocketContext) {
    this.#socket = socket;
    this.#context = context;
  }

  async receive(data: string | ArrayBuffer): Promise<void> {
    const bytes = typeof data === "string" ? encodeUtf8(data) : new Uint8Array(data);
    if (bytes.length > this.#context.settings.maxBodySize) {
      const error = tooLarge("message", this.#context.settings);
      this.#sendError(null, error);
      return this.#socket.close(MESSAGE_TOO_BIG, error.message);
    }
    let refNo: unknown = null;
    try {
      const { protocol, ref_no = null, request } = Object(readJson(decodeSaved(bytes)).value);
      if (typeof ref_no === "object" && ref_no !== null) {
        throw new ValueError("ref_no", "must be a number or a string");
      }
      refNo = ref_no;
      if (protocol !== "echo" && protocol !== "a") {
        throw new ValueError("protocol", "must be one of echo, a");
      }
      if (request === undefined) throw new HttpError(400, 'Missing "request".');
      this.#send({
        protocol,
        ref_no,
        reply: protocol === "echo" ? request : await this.#call(request),
      });
    } catch (error) {
      // Only an echo that is nested too deeply to write back can overflow the stack.
      this.#sendError(
        refNo,
        error instanceof RangeError ? new ValueError("request", "is nested too deeply") : error,
      );
    }
  }

  /** Closes once the calls under way are answered, so that a disconnect gets its reply. */
  async close(): Promise<void> {
    await this.#allAnswered;
    await new Promise((resolve) => setTimeout(resolve));
    this.#socket.close(NORMAL_CLOSURE, "The session has ended.");
  }

  async #call(request: unknown): Promise<string> {
    const call = readCall(request);
    const { session, settings, store, inFlight } = this.#context;
    if (store.stopping) throw new StoppingError();
    const deadline = deadlineIn(settings.requestTimeout);
    const runsAlone = RUN_ALONE.has(call.name);
    session.beginRequest();
    inFlight.socketCalls++;
    const reply = (runsAlone ? this.#allAnswered : this.#barrier).then(async () => {
      await session.kom.settled();
      const kom = new Kom(session.kom, deadline);
      const text = await sendGuarded({ ...this.#context, kom }, prepareVerbatim(call));
      if (text) await kom.confirmLogin();
      return text;
    });
    const answered = reply.then(() => {}, () => {});
    this.#allAnswered = this.#allAnswered.then(() => answered);
    if (runsAlone) this.#barrier = answered;
    try {
      return await reply;
    } finally {
      session.endRequest();
      inFlight.socketCalls--;
    }
  }

  #sendError(ref_no: unknown, error: unknown): void {
    const { status, body } = toFailure(error);
    if (status === 500) this.#context.log.addFault(error);
    this.#send({ ref_no, error: body?.error_msg, status, ...body });
  }

  #send(message: object): void {
    if (this.#socket.readyState !== WebSocket.OPEN) return;
    if (this.#socket.bufferedAmount <= MAX_UNREAD_BYTES) this.#socket.send(JSON.stringify(message));
    else this.#socket.close(POLICY_VIOLATION, "Too many replies are unread.");
  }
}

function readCall(request: unknown): Call {
  if (typeof request !== "string") throw new ValueError("request", "must be a string");
  try {
    return parseCall(request);
  } catch (error) {
    throw error instanceof MalformedError ? new ValueError("request", error.message) : error;
  }
}

/** Upgrades a request to a WebSocket on the caller's session. */
export function openWebSocket(request: Request, context: SocketContext): Response {
  let calls: CallSocket | undefined = undefined;
  const endStream = context.session.beginStream(() => calls?.close());
  let upgrade: Deno.WebSocketUpgrade;
  try {
    upgrade = Deno.upgradeWebSocket(request, {
      idleTimeout: Math.ceil(context.settings.bodyTimeout),
    });
  } catch {
    endStream();
    throw new HttpError(426, "This path takes only a WebSocket.", { upgrade: "websocket" });
  }
  const { socket, response } = upgrade;
  calls = new CallSocket(socket, context);
  socket.binaryType = "arraybuffer";
  socket.onopen = () => context.session.kom.connection.closed && calls.close();
  socket.onmessage = ({ data }) => calls.receive(data);
  socket.onclose = socket.onerror = endStream;
  return response;
}
