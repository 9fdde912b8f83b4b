import type { Settings } from "../config/settings.ts";
import type { Log } from "../observe/log.ts";
import type { Metrics } from "../observe/metrics.ts";

/** Finds texts on each server, with an index where there is one. */
export class Search {
  /** The data directory, if there is one, exists and is this gateway's alone. */
  constructor(readonly settings: Settings, readonly log: Log, readonly metrics: Metrics) {}

  /** Stops indexing. */
  close(): Promise<void> {
    return Promise.resolve();
  }
}
