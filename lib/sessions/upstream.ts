import { LargeReplies } from "../client/large_replies.ts";
import type { Settings } from "../config/settings.ts";
import type { ServerSettings } from "../config/values.ts";
import { ContentCache } from "../kom/content_cache.ts";
import { Cursors } from "../kom/paging.ts";
import { Recent } from "../kom/recent.ts";
import { Gate } from "../util/gate.ts";
import { Turns } from "../util/turns.ts";
import { ServerMonitor } from "./server_monitor.ts";
import { ServerRuns } from "./server_runs.ts";

/** One LysKOM server, and what its sessions share. */
export class Upstream {
  readonly contents: ContentCache;
  readonly cursors: Cursors;
  readonly runs: ServerRuns = new ServerRuns();
  readonly monitor: ServerMonitor;
  readonly recent: Recent = new Recent();
  readonly largeReplies: LargeReplies = new LargeReplies();
  /** Sessions that lost their links come back a few at a time, so as not to swamp the server. */
  readonly reconnections: Gate = new Gate(16);
  /** By person, so that two saves at once cannot lose either's block. */
  readonly userAreaSaves: Turns<number> = new Turns();
  /** Each is told the number of a text that was deleted, or whose aux-items or recipients changed. */
  readonly textChanges: Set<(textNo: number) => void> = new Set();
  /** Sessions that are open or opening. */
  connections = 0;

  constructor(readonly server: ServerSettings, { textCacheSize, requestTimeout }: Settings) {
    this.monitor = new ServerMonitor({ ...server, timeout: requestTimeout }, this.runs);
    this.contents = new ContentCache(textCacheSize);
    this.cursors = new Cursors(server.id);
    // A server that lost texts gives their numbers to new ones.
    this.runs.onChange.add(() => this.contents.clear());
  }

  /** Several sessions can report the same change. */
  textChanged(textNo: number): void {
    for (const listener of this.textChanges) listener(textNo);
  }
}
