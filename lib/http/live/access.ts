import type { Kom } from "../../kom/kom.ts";
import { nullIf } from "../../protocol/errors.ts";
import type { Exchange } from "../exchange.ts";
import type { Live } from "../route.ts";
import type { Services } from "../services.ts";
import { openEventStream, type StreamOptions } from "./event_stream.ts";

/** Opens event streams for a handler, which is never given the session itself. */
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
      // The call's policy adds what the session's streams want.
      await this.#kom.call("accept-async", { request_list: [] }).catch(nullIf("unknown-async"));
    }
    session.requireOpen();
    return openEventStream(session, client, options);
  }

  confirmEvents(id: number): void {
    this.#exchange.session!.events.buffer.confirm(id);
  }
}
