// Moves an open tab to a newer client, at a moment when that loses nothing.

import { build } from "../../core/page.ts";
import { entry } from "../../core/router.ts";
import { finishStoring } from "../../data/settings.ts";
import type { User } from "../../data/user.ts";

/** Whether the gateway has another client than this page, and a reload would open it. */
async function isNewerReady(): Promise<boolean> {
  const reply = await fetch(".", { cache: "no-cache" });
  const served = reply.ok && /data-build="(\w+)"/.exec(await reply.text())?.[1];
  if (!served || served === build) return false;
  // A service worker opens the page from its own cache, so its successor must be in place first.
  const registration = navigator.serviceWorker?.controller &&
    await navigator.serviceWorker.getRegistration();
  await registration?.update();
  const worker = registration?.installing ?? registration?.waiting;
  while (worker && worker.state !== "activated" && worker.state !== "redundant") {
    await new Promise((resolve) => worker.addEventListener("statechange", resolve, { once: true }));
  }
  return worker?.state !== "redundant";
}

/** Only drafts are stored as they are typed, and a place in a text is not stored at all. */
const isIdle = (): boolean =>
  document.hidden && !document.querySelector("dialog, input, textarea, article");

/** An upgrade restarts the gateway, so each new connection is a time to look for one. */
export function followUpgrades(user: User): void {
  let isOutdated = false;
  async function move(): Promise<void> {
    const { key } = entry.peek();
    if (isOutdated && await finishStoring(user) && entry.peek().key === key) location.reload();
  }
  user.listen(["connected"], async () => {
    isOutdated = await isNewerReady().catch(() => false);
  });
  document.addEventListener("visibilitychange", () => isIdle() && move(), user);
  // A screen that has just been opened has nothing in it yet.
  let { path } = entry.peek();
  user.signal.addEventListener(
    "abort",
    entry.subscribe((reached) => {
      if (reached.path !== path) move();
      path = reached.path;
    }),
  );
}
