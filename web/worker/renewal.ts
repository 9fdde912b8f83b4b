// Gives the gateway a new subscription when the browser has ended or replaced the old one.

import { readRenewal, removeRenewal, withPushLock } from "../core/push_renewal.ts";

declare const self: ServiceWorkerGlobalScope;

/** The browser sends its event once, and lets it run for a few minutes at most. */
const PAUSE_SECONDS = [0, 1, 5, 15, 30, 60];
const TIMEOUT_MS = 15_000;

/** Throws if a later try may succeed. */
async function subscribeAgain(): Promise<void> {
  const { scope, pushManager } = self.registration;
  const renewal = await readRenewal(scope);
  if (!renewal) return;

  /** Gives `undefined` if the gateway refuses. */
  async function ask(method: string, path: string, body?: object): Promise<Response | undefined> {
    const response = await fetch(new URL(`../${path}`, scope), {
      method,
      headers: { "Httpkom-Connection": renewal!.connectionId, "Content-Type": "application/json" },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    if (response.status >= 500 || response.status === 429) throw new Error("The gateway is busy.");
    return response.ok ? response : undefined;
  }

  // Someone else may have logged in on the session, and has not asked for notifications.
  const who = await (await ask("GET", "sessions/current/who-am-i"))?.json();
  if (who?.person?.pers_no !== renewal.persNo) return removeRenewal(scope);
  const key = await (await ask("GET", "push-key"))?.json();
  if (!key) return;
  const options = { userVisibleOnly: true, applicationServerKey: key.public_key };
  const { endpoint, keys } = (await pushManager.subscribe(options)).toJSON();
  await ask("PUT", "sessions/current/push", { endpoint, keys, about: renewal.about });
}

/** If every try fails, the page subscribes when it is next opened. */
export async function renewSubscription(): Promise<void> {
  for (const seconds of PAUSE_SECONDS) {
    await new Promise((resolve) => setTimeout(resolve, seconds * 1000));
    if (await withPushLock(subscribeAgain).then(() => true, () => false)) return;
  }
}
