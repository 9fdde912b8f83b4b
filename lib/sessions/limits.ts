import { LRUCache } from "lru-cache";
import type { Settings } from "../config/settings.ts";
import { KomError } from "../protocol/errors.ts";
import { Budget, type Claim, OverBudgetError } from "../util/budget.ts";
import { LimitError } from "./errors.ts";
import { EventPool } from "./events/pool.ts";
import { type Client, RateLimit } from "./rate_limit.ts";

/** About what a request holds before it has read anything. */
const REQUEST_WEIGHT = 4096;

/** lyskomd checks only 8 characters of a password, so guesses from many addresses must add up. */
const GUESSES_FOR_A_PERSON = 100;
const GUESS_WINDOW_MS = 10 * 60_000;

const DAY_MS = 24 * 3600_000;

/** How many persons, and how many addresses for each, are remembered as having logged in. */
const KNOWN_PERSONS = 10_000;
const KNOWN_ADDRESSES = 16;

/** A person on one of the gateway's servers. */
export interface PersonOnServer {
  server: string;
  persNo: number;
}

/** The outcome of an attempt that was cut off can be seen from another session, so it counts. */
function isFailedGuess(error: unknown): boolean {
  return error !== undefined && !(error instanceof LimitError);
}

/** One that timed out may have been created all the same. */
function mayBeCreated(error: unknown): boolean {
  return !(error instanceof KomError || error instanceof LimitError);
}

/** The limits that all of a gateway's sessions share. */
export class Limits {
  readonly budget: Budget;
  readonly events: EventPool;
  readonly #failuresByClient: RateLimit;
  readonly #failuresByPerson = new RateLimit(
    GUESSES_FOR_A_PERSON,
    undefined,
    "wrong passwords have been tried for this person. Try later, or from where you have logged in",
    GUESS_WINDOW_MS,
  );
  /**
   * Where each person has been logged in from, the latest last, each with the number of its count of
   * guesses. A new address takes over the oldest one's count, so a stolen session cannot renew them.
   */
  readonly #knownAddresses = new LRUCache<string, Map<string, number>>({ max: KNOWN_PERSONS });
  readonly #newPersons: RateLimit;
  /** The server never reuses a number, and nobody can sign up once it has run out of them. */
  readonly #newNames: RateLimit;

  constructor({ memoryBudget, maxPasswordFailures, maxNewPersons, maxNewNames }: Settings) {
    this.budget = new Budget(memoryBudget);
    this.events = new EventPool(this.budget);
    this.#failuresByClient = new RateLimit(
      maxPasswordFailures,
      "maxPasswordFailures",
      "failed password attempts",
    );
    this.#newPersons = new RateLimit(maxNewPersons, "maxNewPersons", "new persons");
    this.#newNames = new RateLimit(
      maxNewNames,
      "maxNewNames",
      "new persons and conferences in a day",
      DAY_MS,
    );
  }

  /**
   * Starts a request's or a stream's claim, or throws if there is no room. A client that no limit
   * applies to may be a proxy for many, so each of its sessions has a share.
   */
  claim({ key }: Client, session: object | undefined, size: number = REQUEST_WEIGHT): Claim {
    const claim = this.budget.claim(key ?? session);
    const shortage = claim.tryResize(size);
    if (!shortage) return claim;
    claim.release();
    throw new OverBudgetError(shortage);
  }

  /**
   * Makes a call that checks a person's password, within the limits on failures. An address that the
   * person has logged in from has tries of its own, so that strangers cannot lock anyone out.
   */
  async tryPassword<T>(client: Client, call: () => Promise<T>, person: PersonOnServer): Promise<T> {
    const address = client.key ?? client.address;
    const personKey = personKeyOf(person);
    const count = this.#knownAddresses.get(personKey)?.get(address) ?? "unknown";
    const account = { key: `${personKey} ${count}` };
    const reply = await this.#failuresByClient.attempt(
      client,
      () => this.#failuresByPerson.attempt(account, call, isFailedGuess),
      isFailedGuess,
    );
    this.noteLogin(client, person);
    return reply;
  }

  /** Looks a token up, within the client's limit on wrong passwords. */
  tryToken<T>(client: Client, find: () => Promise<T>): Promise<T> {
    return this.#failuresByClient.attempt(client, find, isFailedGuess);
  }

  /** Notes that a person has logged in, or has used a logged-in session, from this client. */
  noteLogin(client: Client, person: PersonOnServer): void {
    const address = client.key ?? client.address;
    const known = this.#knownAddresses.get(personKeyOf(person)) ?? new Map<string, number>();
    const [oldest] = known.keys();
    const replaced = known.has(address) || known.size < KNOWN_ADDRESSES ? address : oldest;
    const count = known.get(replaced) ?? known.size;
    known.delete(replaced);
    this.#knownAddresses.set(personKeyOf(person), known.set(address, count));
  }

  /** Makes a call that creates a person or a conference, within the client's limits. */
  tryNewName<T>(client: Client, kind: "person" | "conference", call: () => Promise<T>): Promise<T> {
    const create = (): Promise<T> => this.#newNames.attempt(client, call, mayBeCreated);
    return kind === "person" ? this.#newPersons.attempt(client, create, mayBeCreated) : create();
  }

  /** Forgets what has expired. */
  prune(now: number): void {
    this.#failuresByClient.prune(now);
    this.#failuresByPerson.prune(now);
    this.#newPersons.prune(now);
    this.#newNames.prune(now);
    this.budget.prune();
  }
}

/** A person as the key of a map. */
export function personKeyOf({ server, persNo }: PersonOnServer): string {
  return `${server} ${persNo}`;
}
