// Over HTTP/1.1 a browser has six connections to a host, and a stream holds one. So the tabs of a
// session choose one of themselves to hold it. Web Locks would be simpler, but a page on plain
// HTTP has none, and a frozen tab would keep its lock.

import type { Report } from "./stream.ts";
import { randomKey } from "./waiting.ts";

/** How often a tab checks that the leader is awake, and how long it waits for the answer. */
const CHECK_MS = 3000;
const FIRST_ANSWER_MS = 150;
const ANSWER_MS = 1000;

/** How many sessions' streams stay open on one host. Older ones take turns. */
const STANDING_STREAMS = 2;

/** What a tab tells the others of its session. */
export type TabNews = Report | { kind: "person"; person: unknown } | {
  kind: "ended";
  reason: string;
};

type Message =
  | { type: "ask"; presence: boolean }
  | { type: "lead"; since: number; presence: boolean; state: Report | undefined }
  | { type: "news"; news: TabNews }
  | { type: "leave" };

/** What a tab does for the others. */
export interface TabMember {
  /** Holds the stream, in place of any that it held. */
  lead(how: { presence: boolean; takesTurns: boolean }): void;
  stepDown(): void;
  /** The stream's state, for a tab that has just come. */
  state(): Report | undefined;
  hear(news: TabNews): void;
}

/** One tab's part in the choice. The latest leader wins, since it is known to be awake. */
export class Tabs {
  readonly #name = randomKey();
  readonly #session: string;
  readonly #member: TabMember;
  readonly #channel: BroadcastChannel;
  readonly #leaving = new AbortController();
  /** The tabs that have begun to lead other sessions since this one did. */
  readonly #laterLeaders = new Set<string>();
  #presence = false;
  #leader: string | undefined;
  #since = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(url: string, session: string, member: TabMember) {
    this.#session = session;
    this.#member = member;
    this.#channel = new BroadcastChannel(`httpkom 1 ${new URL(url).origin}`);
    this.#channel.onmessage = ({ data }) => this.#receive(data);
    const { signal } = this.#leaving;
    addEventListener("pagehide", () => this.#withdraw(), { signal });
    addEventListener("pageshow", () => this.#leads || this.#ask(FIRST_ANSWER_MS), { signal });
    this.#ask(FIRST_ANSWER_MS);
  }

  get #leads(): boolean {
    return this.#leader === this.#name;
  }

  tell(news: TabNews): void {
    this.#post({ type: "news", news });
  }

  wantPresence(): void {
    if (this.#presence) return;
    this.#presence = true;
    if (this.#leads) this.#lead();
    else this.#ask(ANSWER_MS);
  }

  /** Makes this tab the leader, with a new stream. */
  takeOver(): void {
    clearTimeout(this.#timer);
    this.#leader = this.#name;
    this.#since = Date.now();
    this.#laterLeaders.clear();
    this.#lead();
    this.#announce();
  }

  leave(): void {
    this.#withdraw();
    this.#leaving.abort();
    this.#channel.close();
  }

  #withdraw(): void {
    clearTimeout(this.#timer);
    this.#member.stepDown();
    this.#leader = undefined;
    this.#post({ type: "leave" });
  }

  #post(message: Message): void {
    this.#channel.postMessage({ ...message, from: this.#name, session: this.#session });
  }

  #after(ms: number, action: () => void): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(action, ms);
  }

  /** The leader only ever answers, since a hidden tab's timers are slowed but its messages are not. */
  #ask(patience: number): void {
    this.#post({ type: "ask", presence: this.#presence });
    this.#after(patience, () => this.takeOver());
  }

  #lead(): void {
    const takesTurns = this.#laterLeaders.size >= STANDING_STREAMS;
    this.#member.lead({ presence: this.#presence, takesTurns });
  }

  #announce(): void {
    const state = this.#member.state();
    this.#post({ type: "lead", since: this.#since, presence: this.#presence, state });
  }

  #isLater(since: number, name: string): boolean {
    return since > this.#since || since === this.#since && name > this.#name;
  }

  #receive(message: Message & { from: string; session: string }): void {
    const { from } = message;
    if (message.session !== this.#session) return this.#countStreams(message);
    if (message.type === "news") this.#member.hear(message.news);
    else if (message.type === "leave") {
      if (from === this.#leader) this.#ask(FIRST_ANSWER_MS * (1 + Math.random()));
    } else if (this.#leads && (message.type === "ask" || !this.#isLater(message.since, from))) {
      if (message.presence) this.wantPresence();
      this.#announce();
    } else if (message.type === "lead") {
      if (this.#leads) this.#withdraw();
      this.#leader = from;
      this.#after(CHECK_MS, () => this.#ask(ANSWER_MS));
      if (this.#presence && !message.presence) this.#ask(ANSWER_MS);
      if (message.state) this.#member.hear(message.state);
    }
  }

  #countStreams(message: Message & { from: string }): void {
    const wasCrowded = this.#laterLeaders.size >= STANDING_STREAMS;
    if (message.type === "leave") this.#laterLeaders.delete(message.from);
    if (message.type === "lead" && this.#isLater(message.since, message.from)) {
      this.#laterLeaders.add(message.from);
    }
    if (this.#leads && wasCrowded !== this.#laterLeaders.size >= STANDING_STREAMS) this.#lead();
  }
}
