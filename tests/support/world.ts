// It opens a BroadcastChannel when it is loaded, which within a test would count as a leak.
import "@prometheus-io/client";
import assert from "node:assert/strict";
import { settingsFromOptions } from "../../lib/config/settings.ts";
import { composeGateway } from "../../lib/gateway.ts";
import { openSocketPort } from "../../lib/http/live/socket_port.ts";
import { Log } from "../../lib/observe/log.ts";
import { serve } from "../../lib/http/serve.ts";
import { ASYNC_MESSAGES } from "../../lib/protocol/async_messages.ts";
import { Actor } from "../../lib/sandbox/actor.ts";
import { startLyskomd } from "../../lib/sandbox/lyskomd.ts";
import { ROUTES } from "../../routes/mod.ts";
import { Api, SOCKET_URLS } from "./api.ts";
import { startRelay } from "./relay.ts";
import { until } from "./waiting.ts";

// Deno warns of `request.signal` once in each test file.
const { warn } = console;
console.warn = (...parts) => /request\.signal/.test(parts[0]) || warn(...parts);

/** A real lyskomd, and what a test sets up around it. Everything in `open` is closed afterwards. */
export class World {
  open = [];
  log = "";

  /** Starts a gateway whose server "kom" is `target`. Later sessions use it. */
  startGateway({ routes = ROUTES, ...options } = {}, target = this.lyskomd) {
    const servers = [{ id: "kom", host: target.host, port: target.port }];
    const settings = settingsFromOptions({ servers, logLevel: "debug", ...options });
    const log = new Log(settings.logLevel, (lines) => this.log += lines);
    const { gateway, services } = composeGateway(settings, log, routes);
    const { url, stop } = serve(gateway, {
      host: "127.0.0.1",
      port: 0,
      basePath: options.basePath ?? "",
    });
    // The WebSocket's port is opened when a test first asks for it.
    let withPort;
    const portSettings = Object.assign(Object.create(settings), {
      host: "127.0.0.1",
      websocketPort: 0,
    });
    SOCKET_URLS.set(url, () => {
      withPort ??= openSocketPort(gateway, { ...services, settings: portSettings }, routes);
      return withPort.websocketUrl;
    });
    this.open.push({
      close: () => (SOCKET_URLS.delete(url), (withPort ?? gateway).close(0).then(stop)),
    });
    return Object.assign(this, { url, gateway, services });
  }

  /** Has the gateway look for what has expired, as it would this many seconds from now. */
  passTime(seconds) {
    this.services.store.sweep(performance.now() + seconds * 1000);
  }

  /**
   * Runs `action` under these timeouts, such as `{requestTimeout: 1}`. What comes before and after
   * has the usual ones, so that a busy machine cannot fail a test's set-up.
   */
  async withTimeouts(timeouts, action) {
    const { settings } = this.services;
    const usual = Object.fromEntries(Object.keys(timeouts).map((name) => [name, settings[name]]));
    Object.assign(settings, timeouts);
    try {
      return await action();
    } finally {
      Object.assign(settings, usual);
    }
  }

  /** Returns once the gateway has taken in this many more requests than when `action` began. */
  async arrival(action, count = 1) {
    const expected = this.services.metrics.requestsReceived + count;
    const reply = action();
    await until(() => this.services.metrics.requestsReceived >= expected);
    return { reply };
  }

  /** Has it closed when the test ends. */
  keep(closable) {
    this.open.push(closable);
    return closable;
  }

  /** A client without a session. */
  api(server = "kom") {
    return new Api(this.url, server, this.open);
  }

  /** The same session, for a client that goes to the WebSocket's port. */
  at({ url, id }) {
    const socketUrl = SOCKET_URLS.get(url)();
    return Object.assign(
      new Api(socketUrl.replace(/^ws(.*)\/websocket$/, "http$1"), "kom", this.open),
      { id },
    );
  }

  /** A new person, on a direct Protocol A connection. */
  async actor(name) {
    const actor = await Actor.create(this.lyskomd, name);
    this.keep(actor.connection);
    return Object.assign(actor, {
      ref: { pers_no: actor.persNo, pers_name: name },
      call: (call, args = {}) => actor.connection.call(call, args),
      /** Starts collecting the fields of one kind of asynchronous message. */
      async collect(kind) {
        const heard = [];
        actor.connection.listener = {
          onAsync: ({ name, fields }) => name === kind && heard.push(fields),
        };
        await actor.call("accept-async", { request_list: [ASYNC_MESSAGES[kind].number] });
        return heard;
      },
    });
  }

  /** A session through the gateway, logged in if a person is given. */
  async session(person) {
    const api = await this.api().connect();
    return person ? api.login(person) : api;
  }

  /** The usual cast: Åsa uses the gateway, Bo is the other party, and both are in Bo's conference. */
  async cast() {
    const asa = await this.actor("Åsa Öberg");
    const bo = await this.actor("Bo Ek");
    const conf = await bo.createConference("Kitchen");
    await asa.join(conf);
    return { asa, bo, conf, api: await this.session(asa) };
  }

  async openSessions() {
    return (await this.api().get("/stats"))["httpkom.sessions.open.last"];
  }

  async openStreams() {
    return (await this.api().get("/stats"))["httpkom.streams.open.last"];
  }

  async close() {
    for (const closable of this.open.reverse()) await closable.close();
  }
}

/**
 * A test with its own lyskomd and gateway. `setup.options` are the gateway's, `setup.lyskomd` the
 * server's, and `setup.relay` puts `world.relay` between them.
 */
export function komTest(name, setup, body) {
  if (!body) [setup, body] = [{}, setup];
  Deno.test(name, { ignore: setup.ignore, ...setup.sanitizers }, async () => {
    const world = new World();
    try {
      world.lyskomd = await startLyskomd(setup.lyskomd);
      world.keep({ close: world.lyskomd.stop });
      if (setup.relay) {
        world.relay = world.keep((setup.relay === true ? startRelay : setup.relay)(world.lyskomd));
      }
      await body(world.startGateway(setup.options, world.relay));
    } finally {
      await world.close();
    }
    assert.doesNotMatch(world.log, /"event":"fault"/);
  });
}
