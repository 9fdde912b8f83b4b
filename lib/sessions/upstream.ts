import { LargeReplies } from "../client/large_replies.ts";
import type { Settings } from "../config/settings.ts";
import type { ServerSettings } from "../config/values.ts";
import { ContentCache } from "../kom/content_cache.ts";
import { Cursors } from "../kom/paging.ts";
import { PublicFacts } from "../kom/public_facts.ts";
import { Recent } from "../kom/recent.ts";
import type { AsyncName } from "../protocol/async_messages.ts";
import { RecurringBytes } from "../protocol/recurring_bytes.ts";
import type { TextStat } from "../protocol/types.ts";
import { Gate } from "../util/gate.ts";
import { Turns } from "../util/turns.ts";
import { ALWAYS_NEEDED, numbersOf } from "./link.ts";
import { ServerMonitor } from "./server_monitor.ts";
import { ServerRuns } from "./server_runs.ts";

/** The server tells only members of these, so the index depends on sessions to listen. */
const NEEDED_BY_INDEX: readonly AsyncName[] = [
  "deleted-text",
  "new-recipient",
  "sub-recipient",
  "text-aux-changed",
  "new-membership",
];

/** Hears what a server's sessions learn of its texts. Several can report the same thing. */
export interface TextWatcher {
  /** A text was deleted, or its aux-items or recipients changed. */
  onChange(textNo: number): void;
  /** A conference was deleted, or its type or supervisor changed. */
  onConferenceChange(confNo: number): void;
  /** A session was given this status, or was refused it. */
  onStatus(textNo: number, stat: TextStat | null): void;
}

/** One LysKOM server, and what its sessions share. */
export class Upstream {
  readonly contents: ContentCache;
  readonly cursors: Cursors;
  readonly runs: ServerRuns = new ServerRuns();
  readonly monitor: ServerMonitor;
  readonly recent: Recent = new Recent();
  readonly publicFacts: PublicFacts = new PublicFacts();
  readonly largeReplies: LargeReplies = new LargeReplies();
  readonly recurringBytes: RecurringBytes = new RecurringBytes();
  /** Sessions that lost their links come back a few at a time, so as not to swamp the server. */
  readonly reconnections: Gate = new Gate(16);
  /** By person, so that two saves at once cannot lose either's block. */
  readonly userAreaSaves: Turns<number> = new Turns();
  /** The search index, if the server has one. */
  textWatcher: TextWatcher | undefined;
  /** Sessions that are open or opening. */
  connections = 0;

  constructor(readonly server: ServerSettings, { textCacheSize, requestTimeout }: Settings) {
    this.monitor = new ServerMonitor({ ...server, timeout: requestTimeout }, this.runs);
    this.contents = new ContentCache(textCacheSize);
    this.cursors = new Cursors(server.id, () => this.runs.current?.id);
    // A server that lost texts gives their numbers to new ones.
    this.runs.onChange.add(() => this.contents.clear());
  }

  /** The numbers of the asynchronous messages that every link asks for. */
  get asyncMessages(): number[] {
    return numbersOf([...ALWAYS_NEEDED, ...this.textWatcher ? NEEDED_BY_INDEX : []]);
  }

  /** A text was deleted, or its aux-items or recipients changed. */
  onTextChange(textNo: number): void {
    this.publicFacts.learnText(textNo, null);
    this.textWatcher?.onChange(textNo);
  }

  /** A conference was deleted, or its type or supervisor changed. */
  onConferenceChange(confNo: number): void {
    this.publicFacts.learnConference(confNo, null);
    this.textWatcher?.onConferenceChange(confNo);
  }
}
