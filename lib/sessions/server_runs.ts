// Notices that a LysKOM server has restarted. It may then have lost texts, or have another database.

import type { KomConnection } from "../client/connection.ts";
import type { Deadline } from "../util/deadline.ts";

/** A server, from one start until it stops. */
export interface ServerRun {
  /** It is the same after the gateway's restart, so it can be stored. */
  readonly id: string;
  /** The highest text number when the run began. */
  readonly highestTextNo: number;
}

/** Tells which run of one server each new connection has reached. */
export class ServerRuns {
  /** Each is told of a new run, and of the first, before its connection is used. */
  readonly onChange: Set<(run: ServerRun) => void> = new Set();
  #current: ServerRun | undefined;
  #bootInfo = "";
  /**
   * Boot times are whole seconds. Until the run is seen in a later second than its first, only a
   * connection that is still open shows that the server has not started again in the same one.
   */
  #earlyConnections: KomConnection[] | undefined;

  /** The latest run that a connection has reached. */
  get current(): ServerRun | undefined {
    return this.#current;
  }

  /** Makes two calls, which need no login and can share the greeting's round trip. */
  async identify(connection: KomConnection, deadline: Deadline): Promise<ServerRun> {
    const [info, now] = await Promise.all([
      connection.call("get-boottime-info", {}, deadline),
      connection.call("get-time", {}, deadline),
    ]);
    const { boot_time, save_time, highest_text_no: highestTextNo, highest_conf_no } = info;
    const bootInfo = [boot_time.toISOString(), +save_time, highestTextNo, highest_conf_no].join();
    const looksTheSame = bootInfo === this.#bootInfo;
    const stillOpen = this.#earlyConnections?.filter(({ closed }) => !closed);
    const isSame = looksTheSame && stillOpen?.length !== 0;
    const isEarly = now <= boot_time;
    this.#earlyConnections = isEarly ? [...isSame && stillOpen || [], connection] : undefined;
    if (isSame) return this.#current!;
    const id = looksTheSame ? `${crypto.randomUUID()},${bootInfo}` : bootInfo;
    this.#bootInfo = bootInfo;
    this.#current = { id, highestTextNo };
    for (const listener of this.onChange) listener(this.#current);
    return this.#current;
  }
}
