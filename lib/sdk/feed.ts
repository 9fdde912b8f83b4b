import { followStream, type Report, type StreamSource } from "./stream.ts";
import { type TabMember, type TabNews, Tabs } from "./tabs.ts";
import { sleep } from "./waiting.ts";

/** The gateway keeps these until they are confirmed. */
const MESSAGE_EVENTS = ["send-message", "sent-message"];

/** Messages that come together are confirmed together. */
const CONFIRM_MS = 200;

/** What a feed needs from its session. */
export interface Owner extends StreamSource {
  url: string;
  id: string;
  /** Each event once, in order. */
  onEvent(name: string, data: unknown, id?: number): void;
  /** Every event up to this one has been handed to listeners. */
  onPosition(position: number): void;
  onConnection(live: boolean): void;
  /** Tells the gateway that it need no longer keep the messages up to this event. */
  confirm(id: number, signal: AbortSignal): Promise<unknown>;
  /** What another tab has found out about the session. */
  onNews(news: Exclude<TabNews, Report>): void;
}

/** A session's events, from this tab's own stream or from another tab's. */
export class Feed {
  readonly #owner: Owner;
  readonly #tabs: Tabs | undefined;
  readonly #stopping = new AbortController();
  #position: number | undefined;
  #presence = false;
  #isLive: boolean | undefined;
  #hasGap = false;
  /** Presence has been asked for, and the stream that has it is not yet open. */
  #awaitsPresence = false;
  #stream: AbortController | undefined;
  #willConfirm = false;

  constructor(owner: Owner, position: number | undefined) {
    this.#owner = owner;
    this.#position = position;
    const member: TabMember = {
      lead: (how) => this.#lead(how),
      stepDown: () => this.#stream?.abort(),
      state: () => this.#isLive ? { kind: "open", after: this.#position! } : undefined,
      hear: (news) =>
        news.kind === "person" || news.kind === "ended" ? owner.onNews(news) : this.#take(news),
    };
    if ("document" in globalThis && "BroadcastChannel" in globalThis) {
      this.#tabs = new Tabs(owner.url, owner.id, member);
    } else {
      // Listeners that are added together get one stream, which has what they all want.
      queueMicrotask(() => this.#lead({ presence: this.#presence, takesTurns: false }));
    }
  }

  get isLive(): boolean {
    return this.#isLive === true;
  }

  get stopped(): AbortSignal {
    return this.#stopping.signal;
  }

  /** Has `missed` come when the stream opens, so that what is fetched then leaves no gap. */
  tellOfGap(): void {
    this.#hasGap = true;
  }

  wantPresence(): void {
    if (this.#presence) return;
    this.#presence = true;
    this.#awaitsPresence = true;
    if (this.#tabs) this.#tabs.wantPresence();
    else if (this.#stream) this.#lead({ presence: true, takesTurns: false });
  }

  reopen(): void {
    if (this.#tabs) this.#tabs.takeOver();
    else this.#lead({ presence: this.#presence, takesTurns: false });
  }

  tell(news: TabNews): void {
    if (!this.stopped.aborted) this.#tabs?.tell(news);
  }

  stop(): void {
    this.#stopping.abort();
    this.#stream?.abort();
    this.#tabs?.leave();
  }

  #lead(how: { presence: boolean; takesTurns: boolean }): void {
    if (this.stopped.aborted) return;
    this.#stream?.abort();
    this.#stream = new AbortController();
    const after = this.#position;
    followStream(this.#owner, {
      ...how,
      after,
      signal: this.#stream.signal,
      report: (report) => {
        // The gateway ignores an id that it never gave out, and says where it starts instead.
        if (report.kind === "open" && report.after < (after ?? 0)) this.#position = report.after;
        this.tell(report);
        this.#take(report);
        if (report.kind === "event" && MESSAGE_EVENTS.includes(report.name)) this.#confirmSoon();
      },
    });
  }

  /** If this fails, the next stream confirms the same by where it starts. */
  async #confirmSoon(): Promise<void> {
    if (this.#willConfirm) return;
    this.#willConfirm = true;
    await sleep(CONFIRM_MS, this.stopped);
    this.#willConfirm = false;
    await this.#owner.confirm(this.#position!, this.stopped).catch(() => {});
  }

  #take(report: Report): void {
    if (report.kind !== "down") {
      const position = this.#position ?? report.after;
      const reached = report.kind === "event" ? report.id : report.after;
      this.#position = Math.max(position, reached);
      // A tab that slept, or came late, has not heard all that the leader has told.
      if (report.after > position || this.#hasGap) this.#owner.onEvent("missed", {});
      this.#hasGap = false;
      if (report.kind === "event" && report.id > position) {
        this.#owner.onEvent(report.name, report.data, report.id);
      }
      this.#owner.onPosition(this.#position);
    }
    const isLive = report.kind !== "down";
    // It is told as a new connection, since what was fetched before it may lack someone's login.
    const bringsPresence = this.#awaitsPresence && report.kind === "open" && report.presence;
    if (bringsPresence) this.#awaitsPresence = false;
    if (isLive === this.#isLive && !bringsPresence || this.stopped.aborted) return;
    this.#isLive = isLive;
    this.#owner.onConnection(isLive);
  }
}
