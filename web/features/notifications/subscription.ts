// This device's push subscription. It belongs to one login: the next person gets another.

import { effect, signal } from "@preact/signals";
import { explain, hasErrorName, needsNoNotice } from "../../core/errors.ts";
import { readRenewal, removeRenewal, withPushLock } from "../../core/push_renewal.ts";
import { readPushKey, subscribeToPush, unsubscribeFromPush } from "../../data/push.ts";
import { deviceSetting } from "../../data/settings.ts";
import { perUser, type User } from "../../data/user.ts";
import { HttpkomError } from "../../sdk.ts";
import { t } from "./texts.ts";
import { closeNotifications, registration } from "./worker.ts";

export const KINDS = ["messages", "letters", "comments"] as const;

export type Kind = (typeof KINDS)[number];

/** What the person has chosen. It is stored only while notifications are on. */
interface Choice {
  about: Kind[];
  /** The subscription that was made for this person. */
  endpoint?: string;
}

const choice = deviceSetting<Choice>("push");

const toBytes = (base64url: string): Uint8Array<ArrayBuffer> =>
  Uint8Array.from(
    atob(base64url.replace(/-/g, "+").replace(/_/g, "/")),
    (byte) => byte.charCodeAt(0),
  );

function hasKey({ options }: PushSubscription, key: Uint8Array): boolean {
  return new Uint8Array(options.applicationServerKey ?? []).join() === key.join();
}

/** Why this browser can show no notifications, if it cannot. */
export function browserObstacle(): string | undefined {
  if (!isSecureContext) return t.needsTls;
  if (!("PushManager" in globalThis && "Notification" in globalThis)) return t.browserCannot;
  return Notification.permission === "denied" ? t.blocked : undefined;
}

function explainPushFailure(error: unknown): string {
  if (!(error instanceof HttpkomError)) return browserObstacle() ?? t.serviceFailed;
  if (hasErrorName(error, "no-route", "not-found")) return t.gatewayCannot;
  if (hasErrorName(error, "session-not-kept")) return t.notKept;
  if (hasErrorName(error, "bad-input")) return t.serviceRefused;
  return explain(error);
}

export class DevicePush {
  /** Why the latest try to subscribe failed. */
  readonly problem = signal("");
  readonly #user: User;

  constructor(user: User) {
    this.#user = user;
  }

  /** The chosen kinds. None means that notifications are off. */
  get about(): Kind[] {
    return this.#choice?.about ?? [];
  }

  /** Keeps the subscription right for as long as the login lasts. */
  start(): void {
    const user = this.#user;
    // A gateway that has restarted may have a new key, and a browser may have dropped the old one.
    user.listen(["connected"], () => this.#renew());
    let endpoint: string | undefined;
    const stop = effect(() => void (endpoint = this.#choice?.endpoint ?? endpoint));
    user.signal.addEventListener("abort", () => {
      stop();
      closeNotifications();
      // The gateway may not have heard of the logout yet, and would go on sending.
      if (endpoint && user.isWiped) withPushLock(() => unsubscribe(endpoint)).catch(() => {});
    });
  }

  /** Call it from a press, since a browser asks for permission only then. Never rejects. */
  async choose(about: Kind[]): Promise<void> {
    if (about.length > 0 && await Notification.requestPermission() !== "granted") {
      this.problem.value = browserObstacle() ?? t.notAllowed;
      return;
    }
    await this.#attempt(() => about.length > 0 ? this.#subscribe(about) : this.#turnOff());
  }

  get #choice(): Choice | undefined {
    return choice.get(this.#user);
  }

  #renew(): Promise<void> | undefined {
    if (!this.#choice) return;
    return this.#attempt(async () => {
      if (this.#choice) await this.#subscribe(this.about);
    });
  }

  async #attempt(work: () => Promise<void>): Promise<void> {
    try {
      await withPushLock(work);
      this.problem.value = "";
    } catch (error) {
      if (!needsNoNotice(error) || error instanceof DOMException) {
        this.problem.value = explainPushFailure(error);
      }
    }
  }

  async #subscribe(about: Kind[]): Promise<void> {
    const user = this.#user;
    const key = toBytes(await readPushKey(user));
    const { pushManager, scope } = (await registration())!;
    const earlier = await pushManager.getSubscription();
    const isUsable = earlier && earlier.endpoint === this.#choice?.endpoint && hasKey(earlier, key);
    if (!isUsable) await earlier?.unsubscribe();
    const subscription = await pushManager.subscribe({
      userVisibleOnly: true,
      applicationServerKey: key,
    });
    const { endpoint } = subscription;
    const { p256dh, auth } = subscription.toJSON().keys!;
    await subscribeToPush(user, scope, { endpoint, keys: { p256dh, auth }, about });
    choice.set(user, { about, endpoint });
    // A logout came meanwhile.
    if (user.isWiped) await unsubscribe(endpoint);
  }

  async #turnOff(): Promise<void> {
    await unsubscribe(this.#choice?.endpoint);
    choice.set(this.#user, undefined);
    await unsubscribeFromPush(this.#user);
  }
}

/** Ends this subscription, or the worker's renewal of it, but not one that someone has made since. */
async function unsubscribe(endpoint: string | undefined): Promise<void> {
  const worker = await registration();
  if (!worker || !endpoint) return;
  const isLatest = (await readRenewal(worker.scope))?.endpoint === endpoint;
  if (isLatest) await removeRenewal(worker.scope);
  const subscription = await worker.pushManager.getSubscription();
  if (isLatest || subscription?.endpoint === endpoint) await subscription?.unsubscribe();
}

export const pushOf: (user: User) => DevicePush = perUser((user) => new DevicePush(user));
