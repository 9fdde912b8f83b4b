// A page that closes takes with it the writes that IndexedDB has not yet begun. `localStorage` is
// written at once, so the page leaves them there, and the next tab that runs stores them.

import { randomId } from "../core/format.ts";
import { keysOf, type Stamps } from "./storage.ts";
import type { User } from "./user.ts";

export function guardLastChanges(user: User, stamps: Stamps): void {
  const { storage } = stamps;
  const prefix = `${stamps.prefixOf(user.person.pers_no)}unstored `;

  function takeUp(): void {
    for (const key of keysOf(storage, prefix).sort()) {
      const rows = JSON.parse(storage.getItem(prefix + key) ?? "[]");
      storage.removeItem(prefix + key);
      user.database.adopt(rows);
    }
  }

  addEventListener("pagehide", () => {
    const rows = user.database.unstoredWork();
    if (rows.length === 0 || user.isWiped) return;
    try {
      storage.setItem(`${prefix}${Date.now()} ${randomId()}`, JSON.stringify(rows));
    } catch { /* The banner has said that the browser stores no more. */ }
  }, user);
  for (const name of ["storage", "pageshow"]) addEventListener(name, takeUp, user);
  takeUp();
}
