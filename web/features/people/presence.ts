import { useLayoutEffect } from "preact/hooks";
import type { Loadable } from "../../core/loading.ts";
import { listWhoIsOn } from "../../data/people.ts";
import { followPresence } from "../../data/sync.ts";
import type { User } from "../../data/user.ts";
import type { Presence } from "../../sdk.ts";
import { useResource } from "../../ui/hooks.ts";
import { t } from "./texts.ts";

/** No event tells of idle times. */
const REFRESH_MS = 60_000;

/** Who is on, kept current while the screen is shown. */
export function useWhoIsOn(user: User): Loadable<Presence[]> {
  const on = useResource(user, ["who is on"], () => listWhoIsOn(user));
  useLayoutEffect(() => followPresence(user), []);
  useLayoutEffect(() => {
    const reload = (): unknown => document.hidden || on.reload();
    const timer = setInterval(reload, REFRESH_MS);
    const stop = user.listen(["presence"], reload);
    return () => {
      clearInterval(timer);
      stop();
    };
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
