import type { EventData, OwnEventName } from "../api/events.ts";
import type { CallWatcher } from "../client/connection.ts";
import type { ContentCache } from "../kom/content_cache.ts";
import { LoginChangedError } from "../kom/errors.ts";
import type { Channel, KomCallOptions } from "../kom/kom.ts";
import type { Login } from "../kom/login.ts";
import type { ServerCache } from "../kom/server_cache.ts";
import { onlyReads } from "../protocol/calls.ts";
import type { Prepared } from "../protocol/requests.ts";
import type { Claim } from "../util/budget.ts";
import type { Deadline } from "../util/deadline.ts";
import { Meter, RequestMemory } from "../util/meter.ts";
import { type Announcement, effectOf, isRepeatable } from "./call_policy.ts";
import { Cancellation, type HasSignal } from "./cancellation.ts";
import type { Link } from "./link.ts";
import { type Effect, runsAlone } from "./queue.ts";
import type { Client } from "./rate_limit.ts";
import type { Session } from "./session.ts";
import { sendWrite } from "./write_call.ts";

/** Who makes a request, and what it counts against. */
export interface Requester {
  client: Client;
  claim: Claim;
  /** Whether later requests count on its calls going out first, so that it cannot be run again. */
  keepsOrder?: boolean;
  /** Its signal says that the client has left. */
  request?: HasSignal;
}

/** What an attempt needs of the request that it belongs to. */
export interface AttemptOwner {
  readonly session: Session;
  readonly requester: Requester;
  readonly effect: Effect;
  readonly deadline: Deadline;
  /** Gives up the request's place, and waits for one with this effect at the end of the queue. */
  rejoinAs(effect: Effect): Promise<void>;
}

/** One run of a request's work. It sends the calls on one link, and only as one login. */
export class Attempt implements Channel, CallWatcher {
  readonly link: Link;
  login: Login;
  readonly cancellation: Cancellation;
  readonly holdings: Meter;
  readonly #owner: AttemptOwner;

  /** `held` is the memory that the request holds before it starts. */
  constructor(owner: AttemptOwner, held: number) {
    const { session, requester, effect } = owner;
    this.#owner = owner;
    this.link = session.link;
    this.login = this.link.login;
    // A write is finished even if its client leaves.
    this.cancellation = new Cancellation(effect === "read" ? requester.request : undefined);
    this.holdings = new Meter(new RequestMemory(requester.claim, this.cancellation, held));
  }

  get client(): unknown {
    return this.#owner.requester.client.key ?? this.#owner.session;
  }

  get cache(): ServerCache {
    return this.#owner.session.upstream.cache;
  }

  get contents(): ContentCache {
    return this.link.contents;
  }

  get deadline(): Deadline {
    return this.#owner.deadline;
  }

  get signal(): AbortSignal {
    return this.cancellation.signal;
  }

  announce<Name extends OwnEventName>(name: Name, data: EventData<Name>): void {
    this.#owner.session.announce({ name, data, persNo: this.login.persNo } as Announcement);
  }

  send<Reply>(call: Prepared<Reply>, options: KomCallOptions<Reply>): Promise<Reply> {
    const owner = this.#owner;
    const { session, requester } = owner;
    if (onlyReads(call.call.name)) return this.#sendRead(call, options);
    const write = (): Promise<Reply> =>
      sendWrite(session, requester.client, call, options, (...sent) => this.#sendNow(...sent));
    const effect = effectOf(call.call, session);
    if (!runsAlone(effect)) return write();
    // Whatever its route said, a request that changes the login takes its turn as one.
    const changing = runsAlone(owner.effect) ? write() : owner.rejoinAs(effect).then(write);
    return changing.finally(() => this.login = this.link.login);
  }

  /** Throws unless what has been read may be shown. */
  confirm(): void {
    if (this.cancellation.reason) throw this.cancellation.reason;
    this.#requireSameLogin();
  }

  onAnswered(line: string, size: number): void {
    this.cancellation.hasHadReply = true;
    this.holdings.memory.arrived(size);
    this.#owner.session.upstream.largeReplies.note(line, size);
  }

  onHeld(withdraw: (error: unknown) => void): void {
    this.cancellation.onHeld(withdraw);
  }

  #sendRead<Reply>(call: Prepared<Reply>, options: KomCallOptions<Reply>): Promise<Reply> {
    const { session, requester, effect, deadline } = this.#owner;
    const crowd = effect === "read" && !requester.keepsOrder &&
      session.upstream.largeReplies.afterCrowd(call.line, deadline);
    return crowd ? crowd.then(() => this.#sendNow(call, options)) : this.#sendNow(call, options);
  }

  #sendNow<Reply>(call: Prepared<Reply>, options: KomCallOptions<Reply>): Promise<Reply> {
    const { link, cancellation } = this;
    const pause = link.loginChange ?? cancellation.askIfLeft();
    if (pause) return pause.then(() => this.#sendNow(call, options));
    try {
      const { largeReplies } = this.#owner.session.upstream;
      const size = options.contentOf?.no_of_chars ?? largeReplies.expectedSize(call.line);
      this.holdings.memory.expect(size);
      this.#requireSameLogin();
    } catch (error) {
      return Promise.reject(error);
    }
    if (!isRepeatable(call.call.name) && !link.closed) cancellation.hasWritten = true;
    return link.send(call, this.deadline, options, this);
  }

  #requireSameLogin(): void {
    const { login } = this.link;
    if (login !== this.login) throw new LoginChangedError(login.persNo !== 0);
  }
}
