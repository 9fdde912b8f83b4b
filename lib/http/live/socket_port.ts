import { systemReason } from "../../config/errors.ts";
import type { Log } from "../../observe/log.ts";
import { deadlineIn, untilSettled } from "../../util/deadline.ts";
import { App, type Handler } from "../app.ts";
import { NoRouteError } from "../errors.ts";
import { ACCEPT_PAUSE_MS, authorityOf, cannotListen } from "../listening.ts";
import type { Route } from "../route.ts";
import type { Gateway } from "../serve.ts";
import type { Services } from "../services.ts";
import { SocketServer } from "./socket_server.ts";

const SOCKET_PATH = "/websocket";
const CLOSING_SECONDS = 0.3;

/** A gateway that may listen for WebSockets by itself. */
export interface GatewayWithPort extends Gateway {
  /** Where the WebSocket is, if `websocketPort` was given. */
  websocketUrl?: string;
}

/**
 * The routes as the main port serves them, with the WebSocket's as a 404. `Deno.serve` can neither
 * bound a WebSocket message nor hand the connection over, so anyone could use up the memory there.
 */
export function mainPortRoutes(routes: readonly Route[]): Route[] {
  function handler({ settings }: Services): never {
    throw new NoRouteError(
      settings.disableWebsocket
        ? "The WebSocket is turned off (--disable-websocket). It is served only on --websocket-port."
        : "The WebSocket is served only on a port of its own (--websocket-port).",
    );
  }
  return routes.map((route) =>
    route.path === SOCKET_PATH ? { ...route, access: "none", handler } : route
  );
}

/** `node:http` could listen by itself, but never accepts again once descriptors have run out. */
async function acceptUntilClosed(
  listener: Deno.TcpListener,
  server: SocketServer,
  log: Log,
): Promise<void> {
  for (let wasFailing = false;;) {
    try {
      server.take(await listener.accept());
      wasFailing = false;
    } catch (error) {
      if (error instanceof Deno.errors.BadResource) return;
      const fields = { port: listener.addr.port, reason: systemReason(error) };
      if (!wasFailing) log.add("error", "accept-failed", fields);
      wasFailing = true;
      await new Promise((resolve) => setTimeout(resolve, ACCEPT_PAUSE_MS));
    }
  }
}

/**
 * Serves the WebSocket's route on `websocketPort`, if that is set, until the gateway that is returned
 * is closed. Throws a `ConfigError`, and closes the gateway, if the port cannot be had.
 */
export function openSocketPort(
  gateway: Gateway,
  services: Services,
  routes: readonly Route[],
): GatewayWithPort {
  const { settings: { host, websocketPort: port, disableWebsocket, basePath }, log } = services;
  if (port === undefined || disableWebsocket) return gateway;
  let listener: Deno.TcpListener;
  try {
    listener = Deno.listen({ hostname: host, port });
  } catch (error) {
    gateway.close(0);
    throw cannotListen(host, port, error);
  }
  const { handle } = new App(services, routes.filter(({ path }) => path === SOCKET_PATH));
  // Connections wait in the listener's queue meanwhile.
  const loading = SocketServer.load(handle, services);
  const accepting = loading.then((server) => acceptUntilClosed(listener, server, log));

  async function close(seconds?: number, stopListening?: () => void): Promise<void> {
    let allGone: Promise<void> | undefined;
    const stopBoth = (): void => {
      stopListening?.();
      listener[Symbol.dispose]();
      allGone = loading.then((server) => server.goAway());
    };
    await gateway.close(seconds, stopBoth);
    await accepting;
    await untilSettled(allGone!, deadlineIn(CLOSING_SECONDS));
    await (await loading).dropAll();
  }

  const websocketUrl = `ws://${authorityOf(host, listener.addr.port)}${basePath}${SOCKET_PATH}`;
  // `Deno.serve` passes only as many arguments as a handler names.
  const pass: Handler = (request, info) => gateway(request, info);
  return Object.assign(pass, { close, websocketUrl });
}
