import type { VNode } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { membershipsOf } from "../data/memberships.ts";
import { motdOf, motdToShow } from "../data/motd.ts";
import { networkOf } from "../data/network.ts";
import type { User } from "../data/user.ts";
import { lazy } from "../ui/lazy.tsx";

const Cards = lazy(() => import("./announcement_cards.tsx").then((m) => m.AnnouncementCards));

/** The message of the day and the user's invitations. Most days there are none, and nothing loads. */
export function Announcements({ user }: { user: User }): VNode | null {
  useLayoutEffect(() => {
    const { reload } = motdOf(user);
    // A client that has just been opened is about to catch up on everything.
    if (networkOf(user).bootTime.peek()) reload();
    // The memberships are asked for once a minute, and so this is too.
    return user.onStale(reload, "memberships");
  }, [user]);
  const motd = motdToShow(user);
  const invitations = membershipsOf(user).all.value.value?.filter(({ type }) => type.invitation);
  return motd || invitations?.length
    ? <Cards user={user} motd={motd} invitations={invitations ?? []} />
    : null;
}
