import type { VNode } from "preact";
import { membershipsOf } from "../conferences/memberships.ts";
import type { User } from "../../core/user.ts";
import type { Conference } from "../../sdk.ts";
import { useFetched } from "../../ui/hooks.ts";
import { t } from "./texts.ts";

/** As far as lyskomd follows super-conferences by default. */
const MOST_HOPS = 17;

/** Gives `undefined` until it is known. */
function mayWriteIn(user: User, conference: Conference): boolean | undefined {
  const { conf_no, permitted_submitters, supervisor } = conference;
  if (!permitted_submitters || conf_no === user.person.pers_no) return true;
  const memberships = membershipsOf(user);
  if (!memberships.all.value.value) return undefined;
  return [permitted_submitters, supervisor].some((group) => group && memberships.of(group.conf_no));
}

/** The server silently passes a text on from a conference where its author may not write. */
export function Redirection(
  { user, confNo: conf_no, hops = 0 }: { user: User; confNo: number; hops?: number },
): VNode | null {
  const conference = useFetched(
    conf_no,
    () => user.session.readConference({ conf_no, micro: false }) as Promise<Conference>,
  ).value.value;
  const mayWrite = conference && mayWriteIn(user, conference);
  if (!conference || mayWrite === undefined || mayWrite && hops === 0) return null;
  if (!mayWrite && conference.super_conf && hops < MOST_HOPS) {
    return <Redirection user={user} confNo={conference.super_conf.conf_no} hops={hops + 1} />;
  }
  return (
    <small class="problem" role="status">
      {mayWrite ? t.goesInstead(conference.name) : t.mayNotWrite}
    </small>
  );
}
