import type { VNode } from "preact";
import { membershipsOf } from "../data/memberships.ts";
import { motdOf, motdToShow } from "../data/motd.ts";
import type { User } from "../data/user.ts";
import { useLoaded } from "../ui/hooks.ts";
import { lazy } from "../ui/lazy.tsx";

const Cards = lazy(() => import("./announcement_cards.tsx").then((m) => m.AnnouncementCards));

/** The message of the day and the user's invitations. Most days there are none, and nothing loads. */
export function Announcements({ user }: { user: User }): VNode | null {
  // The memberships are asked for once a minute, and so this is too.
  useLoaded(user, ["motd"], () => motdOf(user), "memberships");
  const motd = motdToShow(user);
  const invitations = membershipsOf(user).all.value.value?.filter(({ type }) => type.invitation);
  return motd || invitations?.length
    ? <Cards user={user} motd={motd} invitations={invitations ?? []} />
    : null;
}
