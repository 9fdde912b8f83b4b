import type { User } from "../../core/user.ts";

/** The specification asks for at most one such call in 30 seconds. */
const PAUSE_MS = 30_000;

/** Tells the server when the user does something, so that others see how long they have been idle. */
export function reportActivity(user: User): void {
  let toldAt = -Infinity;
  function tell(): void {
    if (Date.now() - toldAt < PAUSE_MS) return;
    toldAt = Date.now();
    user.session.setActive({}, { retryFor: 0 }).catch(() => {});
  }
  for (const name of ["keydown", "pointerdown", "wheel"]) {
    addEventListener(name, tell, { signal: user.signal, passive: true, capture: true });
  }
  // Opening the client counts, but a stream that comes back by itself does not.
  user.on("connection", ({ live }) => live && toldAt < 0 && !document.hidden && tell());
}
