import assert from "node:assert/strict";
import { PASSWORD } from "../../lib/sandbox/actor.ts";
import { assertConforms } from "./conformance.ts";
import { until } from "./waiting.ts";

export const SOFTWARE = { client: { name: "tester", version: "1.0" } };

/** For a gateway's URL, a function that gives its WebSocket's. Others serve it under their own. */
export const SOCKET_URLS = new Map();

/** An HTTP client of the gateway. A path that starts with "/" is outside the server's prefix. */
export class Api {
  id;
  sessionNo;
  headers = {};

  constructor(url, server = "kom", open = []) {
    Object.assign(this, { url, server, open });
  }

  pathOf(path) {
    return path.startsWith("/") ? path : `/${this.server}/${path}`;
  }

  fetch(method, path, body, headers = {}) {
    const isRaw = typeof body === "string" || body instanceof Uint8Array ||
      body instanceof ReadableStream;
    return fetch(this.url + this.pathOf(path), {
      method,
      redirect: "manual",
      body: isRaw ? body : JSON.stringify(body),
      headers: { ...this.id && { "Httpkom-Connection": this.id }, ...this.headers, ...headers },
    });
  }

  async request(method, path, body, headers) {
    const response = await this.fetch(method, path, body, headers);
    const bytes = await response.bytes();
    const text = new TextDecoder().decode(bytes);
    const isJson = text && response.headers.get("content-type") === "application/json";
    const reply = {
      status: response.status,
      headers: response.headers,
      bytes,
      text,
      json: isJson ? JSON.parse(text) : undefined,
    };
    assertConforms(method, new URL(this.pathOf(path), this.url).pathname, reply);
    return reply;
  }

  /** Asserts the status, and returns the JSON. */
  async expect(status, method, path, body, headers) {
    const reply = await this.request(method, path, body, headers);
    assert.equal(
      reply.status,
      status,
      `${method} ${path} gave ${reply.status} ${reply.text.slice(0, 300)}`,
    );
    return reply.json;
  }

  /** Asserts an error's status and message. */
  async refused(status, message, method, path, body, headers) {
    const { error_msg } = await this.expect(status, method, path, body, headers);
    if (typeof message === "string") assert.equal(error_msg, message);
    else assert.match(error_msg, message);
  }

  get(path) {
    return this.expect(200, "GET", path);
  }

  async connect() {
    this.id = undefined;
    ({ connection_id: this.id, session_no: this.sessionNo } = await this.expect(
      201,
      "POST",
      "sessions/",
      SOFTWARE,
    ));
    return this;
  }

  async login({ persNo }) {
    await this.expect(201, "POST", "sessions/current/login", { pers_no: persNo, passwd: PASSWORD });
    return this;
  }

  async post(fields) {
    return (await this.expect(201, "POST", "texts/", newText(fields))).text_no;
  }

  /** Opens an event stream. `events` fills as they come, and `ended` is set when it ends. */
  async listen(query = "", headers = {}) {
    const response = await this.fetch("GET", `sessions/current/events${query}`, undefined, headers);
    assert.equal(response.status, 200);
    const stream = readEvents(response.body);
    this.open.push(stream);
    return Object.assign(stream, { headers: response.headers });
  }

  /** Opens a WebSocket. `ask` sends a message and returns the answer with the same `ref_no`. */
  async socket() {
    const url = SOCKET_URLS.get(this.url)?.() ?? `${this.url.replace("http", "ws")}/websocket`;
    const socket = new WebSocket(`${url}?Httpkom-Connection=${this.id}`);
    const answers = [];
    const waiting = new Map();
    const closed = new Promise((resolve) => socket.onclose = resolve);
    socket.onmessage = ({ data }) => {
      const answer = JSON.parse(data);
      answers.push(answer);
      waiting.get(answer.ref_no)?.(answer);
    };
    await new Promise((resolve, reject) => {
      socket.onopen = resolve;
      socket.onerror = ({ message }) => reject(new Error(message));
    });
    const ask = (request, protocol = "a") =>
      new Promise((resolve) => {
        const ref_no = waiting.size + 1;
        waiting.set(ref_no, resolve);
        socket.send(JSON.stringify({ protocol, ref_no, request }));
      });
    const close = () => (socket.close(), closed);
    this.open.push({ close });
    return { socket, answers, ask, closed, close };
  }
}

export function newText({ to = [], ...fields } = {}) {
  const recipient_list = to.map((conf_no) => ({ type: "to", recpt: { conf_no } }));
  return {
    subject: "Subject",
    body: "Body",
    content_type: "text/plain",
    recipient_list,
    ...fields,
  };
}

export function readEvents(body) {
  const reader = body.getReader();
  const stream = {
    raw: "",
    events: [],
    ended: false,
    named: (name) => stream.events.filter((event) => event.name === name),
    /** Waits for the `count`th event of this name, and returns its data. */
    next: async (name, count = 1) =>
      (await until(() => stream.named(name)[count - 1], `${name} ${count}`)).data,
    close: () => reader.cancel().catch(() => {}).then(() => reading),
  };
  const reading = (async () => {
    const decoder = new TextDecoder();
    let rest = "";
    for (let chunk; !(chunk = await reader.read().catch(() => ({ done: true }))).done;) {
      const text = decoder.decode(chunk.value, { stream: true });
      stream.raw += text;
      const blocks = (rest + text).split("\n\n");
      rest = blocks.pop();
      for (const block of blocks) {
        const field = (name) =>
          block.split("\n").find((line) => line.startsWith(`${name}: `))?.slice(name.length + 2);
        if (field("data")) {
          stream.events.push({
            id: Number(field("id")),
            name: field("event"),
            data: JSON.parse(field("data")),
          });
        }
      }
    }
    stream.ended = true;
  })();
  return stream;
}
