import type { Kom } from "../../kom/kom.ts";
import { nullIf } from "../../protocol/errors.ts";
import type { Exchange } from "../exchange.ts";
import type { Live } from "../route.ts";
import type { Services } from "../services.ts";
import { upgradeInPlace } from "./deno_socket.ts";
import { openEventStream, type StreamOptions } from "./event_stream.ts";
import { PortRequest } from "./port_request.ts";

/** Opens streams and WebSockets for a handler, which is never given the session itself. */
export class LiveAccess implements Live {
  readonly #services: Services;
  readonly #exchange: Exchange;
  readonly #kom: Kom;

  constructor(services: Services, exchange: Exchange, kom: Kom) {
    this.#services = services;
    this.#exchange = exchange;
    this.#kom = kom;
  }

  async openEvents(options: StreamOptions): Promise<ReadableStream<Uint8Array>> {
    const { request, client } = this.#exchange;
    const session = this.#exchange.session!;
    if (request.method !== "HEAD") {
      session.events.enable(options.withPresence);
      // The guard adds what the session's streams want.
      await this.#kom.call("accept-async", { request_list: [] }).catch(nullIf("unknown-async"));
    }
    session.requireOpen();
    return openEventStream(session, client, options);
  }

  openSocket(): Response {
    const { request, session, client } = this.#exchange;
    if (request instanceof PortRequest) return request.upgrade(session!, client);
    return upgradeInPlace(request, session!, client, this.#services);
  }
}
