import { useEffect } from "preact/hooks";
import type { Resource } from "../../core/loading.ts";
import type { User } from "../../core/user.ts";
import type { Presence } from "../../sdk.ts";
import { useEvents, useResource } from "../../ui/hooks.ts";
import { t } from "./texts.ts";

/** No event tells of idle times. */
const REFRESH_MS = 60_000;

/** Each person's least idle session, with the most active person first. */
function onePerPerson(sessions: Presence[]): Presence[] {
  const sorted = sessions.toSorted((a, b) =>
    Math.floor(a.idle_time / 60) - Math.floor(b.idle_time / 60) ||
    a.person.pers_name.localeCompare(b.person.pers_name) || a.idle_time - b.idle_time
  );
  return [...Map.groupBy(sorted, ({ person }) => person.pers_no).values()].map(([first]) => first);
}

/** Who is on, kept current while the screen is shown. */
export function useWhoIsOn(user: User): Resource<Presence[]> {
  const on = useResource(
    user,
    ["who is on"],
    async () => onePerPerson((await user.session.listSessions()).sessions),
  );
  useEvents(user, ["login", "logout", "i-am-on"], () => document.hidden || on.reload());
  useEffect(() => {
    const timer = setInterval(() => document.hidden || on.reload(), REFRESH_MS);
    return () => clearInterval(timer);
  }, [on]);
  return on;
}

export function describeIdleness({ idle_time }: Presence): string {
  const minutes = Math.floor(idle_time / 60);
  if (minutes < 5) return t.active;
  if (minutes < 120) return t.idleMinutes(minutes);
  const hours = Math.floor(minutes / 60);
  return hours < 48 ? t.idleHours(hours) : t.idleDays(Math.floor(hours / 24));
}
