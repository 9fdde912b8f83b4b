// Moves an open tab to a newer client, at a moment when that loses nothing.

import { coalesced } from "../../core/loading.ts";
import { build } from "../../core/page.ts";
import { entry } from "../../core/router.ts";
import { finishStoring } from "../../data/settings.ts";
import type { User } from "../../data/user.ts";

/** Whether the gateway has another client than this page, and a reload would open it. */
async function isNewerReady(): Promise<boolean> {
  const reply = await fetch(".", { cache: "no-cache" });
  if (!reply.ok) throw new Error("The page could not be fetched.");
  const served = /data-build="(\w+)"/.exec(await reply.text())?.[1];
  if (!served || served === build) return false;
  // A service worker opens the page from its own cache, so its successor must be in place first.
  const registration = navigator.serviceWorker?.controller &&
    await navigator.serviceWorker.getRegistration();
  await registration?.update();
  const worker = registration?.installing ?? registration?.waiting;
  while (worker && worker.state !== "activated" && worker.state !== "redundant") {
    await new Promise((resolve) => worker.addEventListener("statechange", resolve, { once: true }));
  }
  if (worker?.state === "redundant") throw new Error("The newer client could not be stored.");
  return true;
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
  let mustLook = false;
  const look = coalesced(async () => {
    if (!mustLook) return;
    mustLook = false;
    await isNewerReady().then((isReady) => isOutdated = isReady, () => mustLook = true);
  });
  user.listen(["connected"], () => {
    mustLook = true;
    look();
  });
  user.onStale(look);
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
