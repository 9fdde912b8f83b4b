import type { AsyncMessage } from "../protocol/async_messages.ts";
import { type ArgumentsOf, type CallName, onlyReads, type ReplyOf } from "../protocol/calls.ts";
import { type KomError, MalformedError } from "../protocol/errors.ts";
import { FrameSplitter } from "../protocol/frames.ts";
import type { Reader } from "../protocol/reader.ts";
import { prepare, type Prepared } from "../protocol/requests.ts";
import { greeting, readServerMessage, type RecentMessages } from "../protocol/server_messages.ts";
import { type Deadline, deadlineIn } from "../util/deadline.ts";
import { giveWay, Pacer } from "../util/pace.ts";
import { ClosedByServerError, ConnectionError, ServerBusyError, TimeoutError } from "./errors.ts";
import { Gathering, type LargeReplies } from "./large_replies.ts";
import { type Pending, Pipeline } from "./pipeline.ts";
import { type Address, Transport } from "./transport.ts";

/** The default bound on one reply, in bytes. */
export const DEFAULT_MAX_REPLY_SIZE = 64 * 1024 * 1024;

/** About 15 statuses. Other requests can run between two such parts of a long read. */
const PART = 2 * 1024;

/** How to connect. */
export interface ConnectionOptions extends Address {
  /** Seconds allowed for connecting and for each call. 30 by default. */
  timeout?: number;
  /** A larger reply, in bytes, ends the connection. */
  maxReplySize?: number;
  /** Whom the server is told that the connection is for, as "name%host". */
  user?: string;
  /** Shared by connections that should take turns at gathering large replies. */
  largeReplies?: LargeReplies;
  /** Shared by connections that may be given the same object for equal messages and bytes. */
  recentMessages?: RecentMessages;
}

/**
 * Hears what happens on a connection, at once and in the server's order. What a listener throws is
 * its own fault: the connection goes on, and the error goes to `onError`, or else to the console.
 */
export interface ConnectionListener {
  /** `size` is the message's bytes on the wire. */
  onAsync?(message: AsyncMessage, size: number): void;
  onAnswer?(seconds: number, refusal?: KomError): void;
  onClose?(reason: ConnectionError): void;
  onError?(error: unknown): void;
}

/** How to treat one call. */
export interface SendOptions<Reply> {
  /**
   * Runs before the server's next message is looked at, which the promise cannot offer. It is the
   * place to change state that later messages depend on.
   */
  onReply?(reply: Reply, size: number): void;
  /** The same for a refusal. It must not throw. */
  onRefusal?(): void;
  /** Is told a reply's size in bytes. What it throws rejects the call, and the reply is not read. */
  beforeReading?(size: number): void;
  /** Once sent, wait past the deadline: the only way to learn what became of a slow write. */
  patient?: boolean;
}

/** Follows all the calls of one piece of work. */
export interface CallWatcher {
  /** A call must wait for room on the connection. Until it is sent, it can be withdrawn. */
  onHeld(withdraw: (error: unknown) => void): void;
  /** A reply or a refusal has come. `line` is the call's wire form, if it only reads. */
  onAnswered(line: string, size: number): void;
}

interface PendingCall extends Pending {
  started: number;
  /** The wire form of a call that only reads. Any other can be large, or hold a password. */
  readingLine: string;
  readReply(reader: Reader): unknown;
  options: SendOptions<unknown>;
  watcher: CallWatcher | undefined;
  resolve(reply: never): void;
}

/** One pipelined Protocol A connection, with times in UTC. */
export class KomConnection {
  listener: ConnectionListener = {};
  readonly #transport: Transport;
  readonly #pipeline: Pipeline<PendingCall>;
  readonly #timeout: number;
  readonly #recentMessages: RecentMessages | undefined;
  #greeted = false;
  #quietSince = performance.now();
  #closedBy: ConnectionError | undefined;

  private constructor(transport: Transport, timeout: number, options: ConnectionOptions) {
    const { user = "httpkom%gateway", maxReplySize = DEFAULT_MAX_REPLY_SIZE } = options;
    this.#transport = transport;
    this.#timeout = timeout;
    this.#recentMessages = options.recentMessages;
    this.#pipeline = new Pipeline((text) => transport.write(text));
    transport.write(greeting(user));
    this.#readUntilClosed(new FrameSplitter(maxReplySize), new Gathering(options.largeReplies));
  }

  /** Connects and greets. `setUp` can add calls to the greeting's round trip. */
  static async open(
    options: ConnectionOptions,
    setUp?: (connection: KomConnection, deadline: Deadline) => Promise<unknown>,
  ): Promise<KomConnection> {
    const { timeout = 30 } = options;
    const deadline = deadlineIn(timeout);
    const transport = await Transport.connect(options, deadline);
    const connection = new KomConnection(transport, timeout, options);
    try {
      await Promise.all([
        connection.call("set-connection-time-format", { use_utc: true }, deadline),
        setUp?.(connection, deadline),
      ]);
      return connection;
    } catch (error) {
      connection.close();
      throw error;
    }
  }

  /** Whether the connection has ended. */
  get closed(): boolean {
    return this.#closedBy !== undefined;
  }

  /** Whether the server has yet to answer some call, be it one that has timed out. */
  get awaitsReplies(): boolean {
    return this.#pipeline.outstanding > 0;
  }

  /** When the server was last heard, or last asked for something while it owed nothing. */
  get quietSince(): number {
    return this.#quietSince;
  }

  /** Makes a call. Rejects with a `ValueError`, `KomError`, `TimeoutError` or `ConnectionError`. */
  async call<Name extends CallName>(
    name: Name,
    args: ArgumentsOf<Name>,
    deadline: Deadline = deadlineIn(this.#timeout),
  ): Promise<ReplyOf<Name>> {
    return await this.send(prepare(name, args), deadline);
  }

  /** Makes a prepared call. */
  send<Reply>(
    { call: { name }, line, readReply }: Prepared<Reply>,
    deadline: Deadline,
    options: SendOptions<Reply> = {},
    watcher?: CallWatcher,
  ): Promise<Reply> {
    return new Promise((resolve, reject) => {
      const started = performance.now();
      if (this.#closedBy) return reject(this.#closedBy);
      if (deadline <= started) return reject(new TimeoutError());
      if (!this.awaitsReplies) this.#quietSince = started;
      const call: PendingCall = {
        line,
        size: line.length,
        reference: 0,
        deadline,
        patient: options.patient ?? false,
        started,
        readingLine: onlyReads(name) ? line : "",
        readReply,
        options,
        watcher,
        resolve,
        reject,
      };
      if (this.#pipeline.add(call)) {
        watcher?.onHeld((error) => this.#pipeline.withdraw(call, error));
      }
    });
  }

  /** Ends the connection and rejects every pending call. Safe to call again. */
  close(reason: string = "The connection was closed."): void {
    this.#end(new ConnectionError(reason));
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #end(error: ConnectionError): void {
    if (this.#closedBy) return;
    this.#closedBy = error;
    this.#transport.close();
    this.#pipeline.abort(error);
    this.#tell((listener) => listener.onClose?.(error));
  }

  #tell(notify: (listener: ConnectionListener) => unknown): void {
    try {
      const outcome = notify(this.listener);
      if (outcome instanceof Promise) outcome.catch((error) => this.#report(error));
    } catch (error) {
      this.#report(error);
    }
  }

  #report(error: unknown): void {
    try {
      if (!this.listener.onError) throw error;
      this.listener.onError(error);
    } catch (unhandled) {
      console.error("A KomConnection's listener threw:", unhandled);
    }
  }

  async #readUntilClosed(splitter: FrameSplitter, gathering: Gathering): Promise<void> {
    const onFrame = (frame: Uint8Array): void => {
      gathering.finish();
      this.#receive(frame);
    };
    const awaitTurn = async (): Promise<void> => {
      // While we are not reading, the server does not count as silent.
      this.#quietSince = Infinity;
      await gathering.growTo(splitter.unfinishedSize);
      this.#quietSince = performance.now();
    };
    const take = (part: Uint8Array): Promise<void> | undefined => {
      this.#quietSince = performance.now();
      splitter.push(part, onFrame);
      return gathering.outgrows(splitter.unfinishedSize) ? awaitTurn() : undefined;
    };
    const takeInParts = async (chunk: Uint8Array): Promise<void> => {
      // Hundreds of sockets can have long reads ready at once, and short ones must not wait for them.
      await giveWay();
      for (let at = 0, pacer = new Pacer(); at < chunk.length; await pacer.pause()) {
        // Each part of an unfinished frame is copied, so a long frame is taken in long parts.
        await take(chunk.subarray(at, at += Math.max(PART, splitter.unfinishedSize)));
      }
    };
    try {
      await this.#transport.read(
        (chunk) => chunk.length < 2 * PART ? take(chunk) : takeInParts(chunk),
        () => this.awaitsReplies,
      );
      this.#end(new ClosedByServerError());
    } catch (error) {
      this.#end(faultOf(error));
    } finally {
      gathering.finish();
    }
  }

  #receive(frame: Uint8Array): void {
    if (this.#closedBy) return;
    const message = readServerMessage(frame, this.#recentMessages);
    switch (message.kind) {
      case "full":
        return this.#end(new ServerBusyError("The LysKOM server has no connections left."));
      case "no-logins":
        return this.#end(new ServerBusyError("The LysKOM server takes no logins now."));
      case "protocol-error":
        return this.close("The LysKOM server reported a protocol error.");
      case "greeting":
        this.#greeted = true;
        return;
    }
    if (!this.#greeted) throw new MalformedError("there was no greeting");
    if (message.kind === "async") {
      const { message: heard } = message;
      if (heard) this.#tell((listener) => listener.onAsync?.(heard, frame.length));
      return;
    }
    const call = this.#pipeline.take(message.reference);
    if (!call) throw new MalformedError("a reply answers no call");
    const refusal = message.kind === "refusal" ? message.error : undefined;
    const seconds = (this.#quietSince - call.started) / 1000;
    this.#tell((listener) => listener.onAnswer?.(seconds, refusal));
    call.watcher?.onAnswered(call.readingLine, frame.length);
    if (message.kind === "reply") return settle(call, message.reader, frame.length);
    call.options.onRefusal?.();
    call.reject(message.error);
  }
}

/** Resolves a call with its reply, or rejects it. Throws only if the reply is malformed. */
function settle(call: PendingCall, reader: Reader, size: number): void {
  const { options } = call;
  try {
    options.beforeReading?.(size);
    const reply = call.readReply(reader);
    options.onReply?.(reply, size);
    call.resolve(reply as never);
  } catch (error) {
    if (!(error instanceof MalformedError)) return call.reject(error);
    call.reject(faultOf(error));
    throw error;
  }
}

function faultOf(error: unknown): ConnectionError {
  const cause = error instanceof MalformedError ? error.message : "it could not be handled";
  return new ConnectionError(`Bad reply from the LysKOM server: ${cause}.`, { cause: error });
}
