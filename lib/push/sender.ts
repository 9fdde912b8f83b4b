import { LRUCache } from "lru-cache";
// @ts-types="@types/web-push"
import type * as WebPush from "web-push";
import { secondsIn } from "../sdk/errors.ts";
import type { PushNotification } from "../sdk/push_notification.ts";
import type { Log } from "../observe/log.ts";
import { atDeadline, deadlineIn } from "../util/deadline.ts";
import { loadWithVariables } from "../util/load_with_variables.ts";
import { giveWay } from "../util/pace.ts";
import { Turns } from "../util/turns.ts";
import { usableContact } from "./contact.ts";
import type { PushKeys } from "./key_file.ts";
import { serviceOf } from "./origins.ts";
import type { Subscription } from "./subscription_table.ts";

const ENCODING = "aes128gcm";

/** How long a service keeps a notification for a device that is off. */
const TTL_SECONDS = 3 * 24 * 3600;

const TIMEOUT_SECONDS = 20;

/** How many bytes of a service's answer are logged. */
const MAX_REASON = 300;

/** For each service, so that one that is dead neither holds up the others nor uses up descriptors. */
const REQUESTS_AT_ONCE = 16;

/** A signature lasts 12 hours. Apple asks for a new one at most once an hour. */
const SIGNATURE_REUSE_MS = 6 * 3600 * 1000;

/** What became of a notification. `retryAfter` is in seconds. */
export interface Delivery {
  outcome: "sent" | "gone" | "refused" | "later";
  retryAfter?: number;
}

type Library = Pick<typeof WebPush, "encrypt" | "getVapidHeaders">;

/** The package's main module also loads a proxy agent, which reads every environment variable. */
function loadLibrary(): Promise<Library> {
  return loadWithVariables({ ECE_KEYLOG: "0" }, async () => {
    const { encrypt } = await import("web-push/src/encryption-helper.js");
    const { getVapidHeaders } = await import("web-push/src/vapid-helper.js");
    return { encrypt, getVapidHeaders } as Library;
  });
}

function outcomeOf(status: number): Delivery["outcome"] {
  if (status >= 200 && status < 300) return "sent";
  if (status === 404 || status === 410) return "gone";
  // Microsoft's service says 406 where the others say 429.
  return status >= 500 || [406, 408, 429].includes(status) ? "later" : "refused";
}

/** The start of a service's own words for a failure, without the endpoint, which is a secret. */
async function reasonIn(response: Response, endpoint: string): Promise<string | undefined> {
  const reader = response.body?.getReader();
  const first = response.ok ? undefined : await reader?.read().catch(() => undefined);
  await reader?.cancel().catch(() => {});
  const words = response.headers.get("x-wns-error-description") ??
    new TextDecoder().decode(first?.value?.subarray(0, MAX_REASON)).trim();
  // A word that stands in the endpoint is left out, also if the service has cut or escaped it.
  return words.replace(/[\w-]{6,}/g, (word) => endpoint.includes(word) ? "…" : word) || undefined;
}

/** Encrypts notifications, signs them, and hands them to the push services. */
export class Sender {
  readonly counts: Record<Delivery["outcome"], number> = { sent: 0, gone: 0, refused: 0, later: 0 };
  readonly #keys: PushKeys;
  readonly #origins: readonly string[];
  readonly #log: Log;
  readonly #turns = new Turns<string>(REQUESTS_AT_ONCE);
  readonly #signatures = new LRUCache<string, { header: string; made: number }>({ max: 256 });
  #library: Promise<Library> | undefined;

  constructor(keys: PushKeys, origins: readonly string[], log: Log) {
    this.#keys = keys;
    this.#origins = origins;
    this.#log = log;
  }

  allows(endpoint: string): boolean {
    return serviceOf(endpoint, this.#origins) !== undefined;
  }

  /** Runs `work` when the endpoint's service has room, so that what it reads is fresh when sent. */
  inTurn<T>(endpoint: string, work: () => Promise<T>): Promise<T> {
    return this.#turns.run(serviceOf(endpoint, this.#origins)!, work);
  }

  /** Makes one try. The endpoint is a secret, so neither it nor an error's message is logged. */
  async send(
    subscription: Subscription,
    notification: PushNotification,
    signal: AbortSignal,
  ): Promise<Delivery> {
    const { endpoint, keys } = subscription;
    const library = await (this.#library ??= loadLibrary());
    // Encrypting takes over a millisecond.
    await giveWay();
    const json = JSON.stringify(notification);
    const { cipherText } = library.encrypt(keys.p256dh, keys.auth, json, ENCODING);
    const timeout = new AbortController();
    const callOff = atDeadline(deadlineIn(TIMEOUT_SECONDS), () => timeout.abort());
    const response = await fetch(endpoint, {
      method: "POST",
      redirect: "manual",
      signal: AbortSignal.any([signal, timeout.signal]),
      headers: {
        "authorization": this.#signatureFor(subscription, library),
        "content-encoding": ENCODING,
        "content-type": "application/octet-stream",
        "ttl": String(TTL_SECONDS),
        "urgency": notification.type === "message" ? "high" : "normal",
      },
      body: new Uint8Array(cipherText),
    }).catch((error: Error) => error);
    if (response instanceof Error) {
      callOff();
      if (!signal.aborted) this.#note(endpoint, "later", { error: response.name });
      return { outcome: "later" };
    }
    const reason = await reasonIn(response, endpoint).finally(callOff);
    const outcome = outcomeOf(response.status);
    this.#note(endpoint, outcome, { status: response.status, reason });
    return { outcome, retryAfter: secondsIn(response.headers.get("retry-after")) };
  }

  #signatureFor({ endpoint, contact }: Subscription, library: Library): string {
    const { origin } = new URL(endpoint);
    const name = `${origin} ${contact}`;
    const known = this.#signatures.get(name);
    if (known && Date.now() - known.made < SIGNATURE_REUSE_MS) return known.header;
    const { publicKey, privateKey } = this.#keys;
    // Release 0.2.0 stored contacts that Apple refuses.
    const { Authorization: header } = library
      .getVapidHeaders(origin, usableContact(contact), publicKey, privateKey, ENCODING);
    this.#signatures.set(name, { header, made: Date.now() });
    return header;
  }

  #note(endpoint: string, outcome: Delivery["outcome"], cause: object): void {
    this.counts[outcome]++;
    const level = outcome === "sent" || outcome === "gone" ? "debug" : "warning";
    const service = serviceOf(endpoint, this.#origins);
    this.#log.add(level, "push", { service, outcome, ...cause });
  }
}
