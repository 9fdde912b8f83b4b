// Other persons, and who is logged in. None of this is kept on the device.

import type { Person, Presence } from "../sdk.ts";
import type { User } from "./user.ts";

/** The specification asks for at most one report of activity in 30 seconds. */
const PAUSE_MS = 30_000;

export const readPerson = ({ session }: User, pers_no: number): Promise<Person> =>
  session.readPerson({ pers_no });

/** Each person's least idle session, with the most active person first. */
export async function listWhoIsOn({ session }: User): Promise<Presence[]> {
  const sorted = (await session.listSessions()).sessions.sort((a, b) =>
    Math.floor(a.idle_time / 60) - Math.floor(b.idle_time / 60) ||
    a.person.pers_name.localeCompare(b.person.pers_name) || a.idle_time - b.idle_time
  );
  const listed = new Set<number>();
  return sorted.filter(({ person }) => !listed.has(person.pers_no) && listed.add(person.pers_no));
}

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
  user.listen(["connected"], () => toldAt < 0 && !document.hidden && tell());
}
