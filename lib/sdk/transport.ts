import type { CallOptions, Endpoint, Patience } from "./endpoint.ts";
import { BusyError, errorFor, HttpkomError, UnavailableError } from "./errors.ts";
import { backoff, randomKey, sleep, Watchdog } from "./waiting.ts";

const CONNECTION_HEADER = "Httpkom-Connection";

/** A route's parameters and body, in one object. */
export type Input = Record<string, unknown>;

/** How requests are sent. */
export interface TransportOptions extends Patience {
  /** In place of the global one. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

function segment(name: string, value: unknown): string {
  const text = String(value ?? (name === "pers_no" ? "current" : ""));
  // A URL drops a segment of dots, and the request would reach another route.
  if (/^\.{0,2}$/.test(text)) throw new TypeError(`"${name}" is missing, or cannot be in a path.`);
  return encodeURIComponent(text);
}

function textOf(value: unknown): string {
  return value instanceof Date ? value.toISOString() : String(value);
}

/** Sends requests to one LysKOM server on a gateway, and repeats those that are safe to repeat. */
export class Transport {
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

  async send(
    endpoint: Endpoint,
    id: string | undefined,
    input: Input = {},
    options: CallOptions = {},
  ): Promise<unknown> {
    const { signal, retryFor = this.options.retryFor ?? 20_000 } = options;
    const { url, init } = this.#prepare(endpoint, id, input, options);
    if (endpoint.reply === "socket") return openSocket(url, id!);
    const deadline = performance.now() + retryFor;
    let mayHaveHappened = false;
    for (let failures = 0;; failures++) {
      signal?.throwIfAborted();
      try {
        return await this.#try(endpoint, url, init, options);
      } catch (error) {
        signal?.throwIfAborted();
        if (!(error instanceof HttpkomError)) throw error;
        const isUnknown = error instanceof UnavailableError;
        mayHaveHappened ||= isUnknown && endpoint.repeat !== "freely";
        error.mayHaveHappened = mayHaveHappened;
        const isSafe = error instanceof BusyError ||
          isUnknown && endpoint.repeat && error.status !== 500;
        const delay = backoff(failures, error.retryAfter);
        if (!isSafe || performance.now() + delay > deadline) throw error;
        await sleep(delay, signal);
      }
    }
  }

  #prepare(
    endpoint: Endpoint,
    id: string | undefined,
    input: Input,
    options: CallOptions,
  ): { url: string; init: RequestInit } {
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
      if (value !== undefined && value !== null) url.searchParams.set(name, textOf(value));
    }

    const headers = new Headers(options.headers);
    const offer = (name: string, value: string): unknown =>
      headers.has(name) || headers.set(name, value);
    if (id && !endpoint.isOpen) headers.set(CONNECTION_HEADER, id);
    if (endpoint.repeat === "with a key") {
      offer("Idempotency-Key", options.idempotencyKey || randomKey());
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
    return { url: url.href, init: { method: endpoint.method, headers, body, redirect: "error" } };
  }

  async #try(
    { reply }: Endpoint,
    url: string,
    init: RequestInit,
    { signal, timeout = this.options.timeout }: CallOptions,
  ): Promise<unknown> {
    const watchdog = new Watchdog(timeout, signal);
    try {
      const response = await (this.options.fetch ?? fetch)(url, {
        ...init,
        signal: watchdog.signal,
      });
      if (reply === "raw" && (response.ok || response.status === 304)) return response;
      let text = "";
      for await (const piece of piecesOf(response)) {
        watchdog.feed();
        text += piece;
      }
      if (!response.ok) throw errorFor(response, text);
      // Parsed even where nothing is expected, so that a captive portal's page is no success.
      return reply || text ? JSON.parse(text) : undefined;
    } catch (cause) {
      if (cause instanceof HttpkomError) throw cause;
      throw new UnavailableError("The gateway cannot be reached.", { cause });
    } finally {
      watchdog.stop();
    }
  }
}

/** A reply's text, as it arrives. */
export async function* piecesOf({ body }: Response): AsyncGenerator<string> {
  if (!body) return;
  const [reader, decoder] = [body.getReader(), new TextDecoder()];
  try {
    for (let read; !(read = await reader.read()).done;) {
      yield decoder.decode(read.value, { stream: true });
    }
  } finally {
    await reader.cancel().catch(() => {});
  }
}

function openSocket(url: string, id: string): Promise<WebSocket> {
  const socket = new WebSocket(`${url.replace("http", "ws")}?${CONNECTION_HEADER}=${id}`);
  return new Promise((resolve, reject) => {
    socket.addEventListener("open", () => resolve(socket));
    socket.addEventListener(
      "close",
      () => reject(new UnavailableError("The WebSocket could not be opened.")),
    );
  });
}
