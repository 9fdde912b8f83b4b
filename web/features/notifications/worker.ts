// The page's side of the service worker.

import { coalesced } from "../../core/loading.ts";
import { matchPath } from "../../core/paths.ts";
import { addressOf, type PageRequest, type Push } from "../../core/push.ts";
import { entry, navigate } from "../../core/router.ts";
import { unreadOf } from "../../data/unread.ts";
import { delayed, type User, whileLoggedIn } from "../../data/user.ts";

/** Notifications are looked over at most this often, and so not at each press of Next. */
const CLOSE_MS = 1000;

/** A browser has none on a page without TLS, and may forbid it where storage is forbidden. */
function workers(): ServiceWorkerContainer | undefined {
  try {
    return navigator.serviceWorker;
  } catch {
    return undefined;
  }
}

/** The registration, once its worker is active, or `undefined` if there can be none. */
export async function registration(): Promise<ServiceWorkerRegistration | undefined> {
  const found = await workers()?.getRegistration().catch(() => undefined);
  // Another site on the origin may have a worker whose scope covers this page.
  if (found?.active && found.scope === new URL(".", location.href).href) return found;
  const made = await workers()?.register("sw.js").catch(() => undefined);
  const worker = made?.installing ?? made?.waiting;
  while (worker && !made!.active && worker.state !== "redundant") {
    await new Promise((resolve) => worker.addEventListener("statechange", resolve, { once: true }));
  }
  return made?.active ? made : undefined;
}

function isOnScreen(push: Push): boolean {
  if (push.type === "message") return `#${entry.peek().path}` === addressOf(push);
  if (push.count > 1) return false;
  const box = document.querySelector(`[data-text-no="${Number(push.text_no)}"]`)
    ?.getBoundingClientRect();
  return box !== undefined && box.bottom > 0 && box.top < innerHeight;
}

async function shownNotifications(tag?: string): Promise<Notification[]> {
  // `Notification.permission` is not asked first, since reading it stops the page for a moment.
  return await (await registration())?.getNotifications?.({ tag }).catch(() => []) ?? [];
}

/** Closes the notifications that lead to this address, or all of them. */
export async function closeNotifications(address?: string): Promise<void> {
  for (const notification of await shownNotifications(address)) notification.close();
}

/** Closes a text's notification once the text is read, here or on any other device. */
export function closeWhenRead(user: User): void {
  const unread = unreadOf(user);
  const textNoOf = ({ tag }: Notification): number => Number(matchPath("#/text/:no", tag)?.no ?? 0);
  const readAmong = (notifications: Notification[]): Notification[] =>
    notifications.filter((each) => textNoOf(each) && unread.isUnread(textNoOf(each)) === false);
  const close = coalesced(async () => {
    const suspects = readAmong(await shownNotifications());
    // A notification can come before the list of unread texts has its text.
    if (suspects.length > 0) await unread.renew().catch(() => {});
    if (!user.signal.aborted) {
      for (const notification of readAmong(suspects)) notification.close();
    }
  });
  const closeAfter = delayed(user, close);
  whileLoggedIn(user, () => unread.lists.value && closeAfter(CLOSE_MS));
  user.onStale(close);
}

export function startWorker(): void {
  workers()?.addEventListener("message", ({ data, ports }: MessageEvent<PageRequest>) => {
    if (data.kind === "shows") ports[0].postMessage(isOnScreen(data.push));
    if (data.kind === "open") navigate(data.address);
  });
  workers()?.startMessages();
  registration();
  const closeSeen = (): unknown => document.hidden || closeNotifications(`#${entry.peek().path}`);
  entry.subscribe(closeSeen);
  document.addEventListener("visibilitychange", closeSeen);
}
