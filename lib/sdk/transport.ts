import type { CallOptions, Endpoint, Patience } from "./endpoint.ts";
import { BusyError, errorFor, HttpkomError, leavesDoubt, UnavailableError } from "./errors.ts";
import { isTemporary, retry } from "./retry.ts";
import { randomKey, untilAborted, Watchdog } from "./waiting.ts";

const CONNECTION_HEADER = "Httpkom-Connection";

/** A route's parameters and body, in one object. */
export type Input = Record<string, unknown>;

/** How requests are sent. */
export interface TransportOptions extends Patience {
  /** In place of the global one. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
  /** Where `openWebSocket` goes, such as `ws://host:5011/websocket`, if no proxy routes it there. */
  websocketUrl?: string;
}

function segment(name: string, value: unknown): string {
  const text = String(value ?? (name === "pers_no" ? "current" : ""));
  // A URL drops a segment of dots, and the request would reach another route.
  if (/^\.{0,2}$/.test(text)) throw new TypeError(`"${name}" is missing, or cannot be in a path.`);
  return encodeURIComponent(text);
}

function textOf(name: string, value: unknown): string {
  // An empty parameter is the same as none, so an empty list would select everything.
  if (Array.isArray(value) && value.length === 0) throw new TypeError(`"${name}" is empty.`);
  return value instanceof Date ? value.toJSON() ?? String(value) : String(value);
}

/** A header takes only short, plain ASCII. Any other key is sent as its 128-bit FNV-1a hash. */
function keyHeader(key: string): string {
  if (/^[!-~]([ -~]{0,253}[!-~])?$/.test(key)) return key;
  let hash = 0x6c62272e07bb014262b821756295c58dn;
  for (const byte of new TextEncoder().encode(key.normalize())) {
    hash = BigInt.asUintN(128, (hash ^ BigInt(byte)) * 0x1000000000000000000013bn);
  }
  return hash.toString(16);
}

/** Whether nothing was done, and the reply asks for another try. */
function isInvitedBack(error: HttpkomError): boolean {
  return !leavesDoubt(error) && (error instanceof BusyError || error.retryAfter !== undefined);
}

/** Sends requests to one LysKOM server on a gateway, and repeats those that are safe to repeat. */
export class HttpTransport {
  /** The server's address, with no slash at the end. */
  readonly url: string;
  readonly options: TransportOptions;

  constructor(url: string | URL, options: TransportOptions) {
    const { origin, pathname } = new URL(url, globalThis.location?.href);
    const segments = pathname.split("/").filter(Boolean);
    if (segments.length === 0) throw new TypeError(`${url} must end with a server's id.`);
    this.url = [origin, ...segments].join("/");
    this.options = options;
  }

  /** `idForTry` gives the connection id before each try, and throws if it may no longer be used. */
  async send(
    endpoint: Endpoint,
    idForTry: (() => string) | undefined,
    input: Input = {},
    options: CallOptions = {},
  ): Promise<unknown> {
    const { url, init } = this.#prepare(endpoint, input, options);
    if (endpoint.reply === "socket") {
      return openSocket(this.options.websocketUrl ?? url, idForTry!());
    }
    const { signal, retryFor = this.options.retryFor } = options;
    return await retry(
      () => {
        if (idForTry) init.headers.set(CONNECTION_HEADER, idForTry());
        return this.#try(endpoint, url, init, options);
      },
      { signal, retryFor },
      (error) => isTemporary(error) && (Boolean(endpoint.repeat) || isInvitedBack(error)),
    );
  }

  #prepare(
    endpoint: Endpoint,
    input: Input,
    options: CallOptions,
  ): { url: string; init: RequestInit & { headers: Headers } } {
    const rest = new Map(Object.entries(input));
    const take = (name: string): unknown => (rest.delete(name), input[name]);
    const cut = this.url.lastIndexOf("/");
    const url = new URL(
      this.url.slice(0, cut) + endpoint.path.replace(
        /\{(\w+)\}/g,
        (_, name) => name === "server" ? this.url.slice(cut + 1) : segment(name, take(name)),
      ),
    );
    for (const name of endpoint.query ?? []) {
      const value = take(name);
      if (value !== undefined && value !== null) url.searchParams.set(name, textOf(name, value));
    }

    const headers = new Headers(options.headers);
    const offer = (name: string, value: string): unknown =>
      headers.has(name) || headers.set(name, value);
    if (endpoint.repeat === "with a key") {
      offer("Idempotency-Key", keyHeader(String(options.idempotencyKey ?? "") || randomKey()));
    }
    let body: BodyInit | undefined;
    if (endpoint.body === "json") {
      body = JSON.stringify(Object.fromEntries(rest));
      offer("Content-Type", "application/json");
    } else if (endpoint.body === "raw") {
      if (typeof input.body !== "string" && !ArrayBuffer.isView(input.body)) {
        throw new TypeError('"body" must be a string or a Uint8Array.');
      }
      body = input.body as BodyInit;
      if (typeof body !== "string") offer("Content-Type", "application/octet-stream");
    }
    // A redirect would take the connection id, or a password, along to wherever it leads.
    const { method = "GET" } = endpoint;
    return { url: url.href, init: { method, headers, body, redirect: "error" } };
  }

  async #try(
    { reply, repeat }: Endpoint,
    url: string,
    init: RequestInit,
    { signal, onHeaders, timeout = this.options.timeout }: CallOptions,
  ): Promise<unknown> {
    const watchdog = new Watchdog(timeout, signal);
    let unread: ReadableStream | null = null;
    try {
      const response = await (this.options.fetch ?? fetch)(url, {
        ...init,
        signal: watchdog.signal,
      });
      onHeaders?.(response.headers);
      if (reply === "raw" && (response.ok || response.status === 304)) {
        unread = response.body;
        return response;
      }
      let text = "";
      for await (const piece of piecesOf(response, watchdog.signal)) {
        watchdog.feed();
        text += piece;
      }
      if (!response.ok) throw errorFor(response, text);
      // Parsed even where nothing is expected, so that a captive portal's page is no success.
      return reply && response.status !== 204 || text ? JSON.parse(text) : undefined;
    } catch (cause) {
      const error = cause instanceof HttpkomError
        ? cause
        : new UnavailableError("The gateway cannot be reached.", { cause });
      error.mayHaveHappened = leavesDoubt(error) && repeat !== "freely";
      throw error;
    } finally {
      watchdog.stop(unread);
    }
  }
}

/** A reply's text, as it arrives. */
export async function* piecesOf({ body }: Response, signal: AbortSignal): AsyncGenerator<string> {
  if (!body) return;
  const reader = body.getReader();
  const decoder = new TextDecoder();
  try {
    while (true) {
      // On Node, a read never settles if the request is aborted just as its body ends.
      signal.throwIfAborted();
      const { done, value } = await untilAborted(reader.read(), signal);
      if (done) return;
      yield decoder.decode(value, { stream: true });
    }
  } finally {
    reader.cancel().catch(() => {});
  }
}

function openSocket(url: string, id: string): Promise<WebSocket> {
  const socket = new WebSocket(`${url.replace(/^http/, "ws")}?${CONNECTION_HEADER}=${id}`);
  return new Promise((resolve, reject) => {
    socket.addEventListener("open", () => resolve(socket));
    socket.addEventListener(
      "close",
      () => reject(new UnavailableError(`No WebSocket could be opened at ${url}.`)),
    );
  });
}
