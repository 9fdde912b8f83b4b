import { LargeReplies } from "../client/large_replies.ts";
import type { Settings } from "../config/settings.ts";
import type { ServerSettings } from "../config/values.ts";
import { Cursors } from "../kom/cursors.ts";
import type { Login } from "../kom/login.ts";
import type { LastUnreadPage } from "../kom/reading/order.ts";
import { ServerCache } from "../kom/server_cache.ts";
import type { AsyncName } from "../protocol/async_messages.ts";
import { RecentMessages } from "../protocol/server_messages.ts";
import { Turns } from "../util/turns.ts";
import { NotStartedError } from "./errors.ts";
import { numbersOf } from "./link.ts";
import { ServerMonitor } from "./server_monitor.ts";
import { ServerRuns } from "./server_runs.ts";

/** Renames keep names true, and a message cannot be fetched later. */
const ALWAYS_NEEDED: readonly AsyncName[] = ["new-name", "send-message"];

/** The server tells only members of these, so the index depends on sessions to listen. */
const NEEDED_BY_INDEX: readonly AsyncName[] = [
  "deleted-text",
  "new-recipient",
  "sub-recipient",
  "text-aux-changed",
  "new-membership",
];

/** One LysKOM server, and what its sessions share. */
export class Upstream {
  readonly cache: ServerCache;
  readonly cursors: Cursors;
  readonly runs: ServerRuns = new ServerRuns();
  readonly monitor: ServerMonitor;
  readonly lastUnreadPages: WeakMap<Login, LastUnreadPage> = new WeakMap();
  readonly largeReplies: LargeReplies = new LargeReplies();
  readonly recentMessages: RecentMessages = new RecentMessages();
  /** Sessions that lost their links come back a few at a time, so as not to swamp the server. */
  readonly reconnections: Turns = new Turns(16);
  /** By person, so that two saves at once cannot lose either's block. */
  readonly userAreaSaves: Turns<number> = new Turns(
    1,
    () => new NotStartedError("an earlier save of the user area"),
  );
  /** Sessions that are open or opening. */
  connections = 0;
  readonly #needed: readonly AsyncName[];

  constructor(readonly server: ServerSettings, settings: Settings) {
    const { textCacheSize, requestTimeout, keepSessions } = settings;
    // A logout may be a link's own. But the server sends each to all who ask, and kept sessions give
    // up their links so often that only the monitor, which is then always connected, can afford to.
    this.#needed = keepSessions ? ALWAYS_NEEDED : [...ALWAYS_NEEDED, "logout"];
    this.monitor = new ServerMonitor({ ...server, timeout: requestTimeout }, this.runs);
    this.cache = new ServerCache(textCacheSize);
    this.cursors = new Cursors(server.id, () => this.runs.current?.id);
    this.runs.onChange.add(() => this.cache.onRestart());
  }

  /** The numbers of the asynchronous messages that every link asks for. */
  get asyncMessages(): number[] {
    return numbersOf([...this.#needed, ...this.cache.watcher ? NEEDED_BY_INDEX : []]);
  }
}
