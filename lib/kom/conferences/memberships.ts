import { InputError } from "../../api/errors.ts";
import { int16 } from "../../protocol/codecs.ts";
import { isRefusal, KomError, nullIf } from "../../protocol/errors.ts";
import * as wire from "../../protocol/types.ts";
import { keptFieldError } from "../changes.ts";
import { describeMicroConference } from "./conferences.ts";
import type { Kom } from "../kom.ts";
import { type Names, withNames } from "../names.ts";
import type { ApiMembership, ApiMembershipType, Member } from "../../api/shapes/memberships.ts";
import { formatTime } from "../../api/time.ts";
import { allMemberships, countUnread, hidesReading, scanEach } from "../reading/unread.ts";
import { leaveLastUnread } from "../reading/set_unread.ts";

const NO_RANGES = { want_read_ranges: false, max_ranges: 0 };

/** A stretch of a list. It counts entries after filtering, so pages have no gap or overlap. */
export interface Page {
  first: number;
  count: number;
}

/** Which membership. */
export interface MembershipKey {
  pers_no: number;
  conf_no: number;
}

function describeType(type: wire.MembershipType): ApiMembershipType {
  const { invitation, passive, secret, passive_message_invert } = type;
  return { invitation, passive, secret, passive_message_invert };
}

function describeAdder(names: Names, { added_by }: { added_by: number }): Member["added_by"] {
  return added_by === 0 ? null : names.person(added_by);
}

function describeMembership(names: Names, pers_no: number, stored: wire.Membership): ApiMembership {
  return {
    pers_no,
    position: stored.position,
    priority: stored.priority,
    last_time_read: formatTime(stored.last_time_read),
    added_by: describeAdder(names, stored),
    added_at: formatTime(stored.added_at),
    type: describeType(stored.type),
    conference: describeMicroConference(
      stored.conference,
      names.microConference(stored.conference),
    ),
  };
}

/** The memberships with existing unread texts. The server's own list may hold more than that. */
async function withUnread(
  kom: Kom,
  persNo: number,
  all: wire.Membership[],
  listed: Set<number>,
): Promise<wire.Membership[]> {
  const verdicts = await scanEach(kom, all, async (membership, widest) => {
    const isListed = listed.has(membership.conference);
    if (!isListed && !membership.type.passive) return false;
    if (hidesReading(kom, persNo, membership)) return false;
    const count = await countUnread(kom, membership, 1, widest);
    return count === null ? isListed : count > 0;
  });
  return all.filter((_membership, index) => verdicts[index]);
}

/** A page of a person's memberships. `passive` adds the passive ones. */
export async function readMemberships(
  kom: Kom,
  pers_no: number,
  filter: { unread: boolean; passive: boolean },
  { first, count }: Page,
): Promise<{ memberships: ApiMembership[]; has_more: boolean }> {
  const [all, unreadConfNos] = await Promise.all([
    allMemberships(kom, pers_no, filter.unread),
    filter.unread ? kom.call("get-unread-confs", { pers_no }) : undefined,
  ]);
  let shown = all.filter(({ type }) => filter.passive || !type.passive);
  if (unreadConfNos) shown = await withUnread(kom, pers_no, shown, new Set(unreadConfNos));
  return withNames(kom, (names) => ({
    memberships: shown.slice(first, first + count).map((stored) =>
      describeMembership(names, pers_no, stored)
    ),
    has_more: shown.length > first + count,
  }));
}

/** A membership as the server has it, or `null` if there is none that we may see. */
export function findMembership(kom: Kom, key: MembershipKey): Promise<wire.Membership | null> {
  return kom.call("query-read-texts", { ...key, ...NO_RANGES })
    .catch(nullIf("not-member", "undefined-conference", "undefined-person"));
}

/** One membership. */
export async function readMembership(kom: Kom, key: MembershipKey): Promise<ApiMembership> {
  const stored = await kom.call("query-read-texts", { ...key, ...NO_RANGES });
  return withNames(kom, (names) => describeMembership(names, key.pers_no, stored));
}

/** A page of a conference's members, less those who are secret to us. */
export async function readMembers(
  kom: Kom,
  conf_no: number,
  { first, count }: Page,
): Promise<{ members: Member[]; has_more: boolean }> {
  const all = await kom.call("get-members", { conf_no, first: 0, no_of_members: int16.max })
    .catch(nullIf("index-out-of-range"));
  const visible = (all ?? []).filter(({ member }) => member !== 0);
  return withNames(kom, (names) => ({
    members: visible.slice(first, first + count).map((stored) => ({
      person: names.person(stored.member),
      added_by: describeAdder(names, stored),
      added_at: formatTime(stored.added_at),
      type: describeType(stored.type),
    })),
    has_more: visible.length > first + count,
  }));
}

/** Puts a refused change of an existing membership in words that name its cause. */
function explainRefusal(
  error: unknown,
  key: MembershipKey,
  earlier: wire.MembershipType,
  type: wire.MembershipType,
): never {
  const keepsSecret = earlier.secret && type.secret && type.invitation <= earlier.invitation;
  if (keepsSecret && isRefusal(error, "invalid-membership-type")) {
    throw keptFieldError("type.secret", "secret memberships are no longer allowed");
  }
  // In a secret conference this is how the server denies a permission.
  if (isRefusal(error, "undefined-conference") && error.status === key.pers_no) {
    throw KomError.of("permission-denied", key.pers_no);
  }
  throw error;
}

/** How a person is to be added to a conference. */
export interface Joining {
  priority: number;
  where?: number;
  type?: Partial<Pick<ApiMembershipType, "invitation">>;
  no_of_unread?: number;
}

/**
 * Makes a person an active member. Someone else is by default only invited, last in their list,
 * whatever the server's config says. A membership that was secret stays so.
 */
export async function join(
  kom: Kom,
  key: MembershipKey,
  { no_of_unread, priority, ...given }: Joining,
): Promise<void> {
  const isOther = key.pers_no !== kom.login.persNo;
  if (no_of_unread !== undefined && isOther) {
    throw new InputError('Invalid "no_of_unread": cannot be set for another person.');
  }
  const earlier = await findMembership(kom, key);
  const invitation = given.type?.invitation ?? (isOther ? earlier?.type.invitation ?? 1 : 0);
  const type = { ...(earlier?.type ?? wire.membershipType.none), passive: 0, invitation } as const;
  const where = given.where ?? (isOther ? earlier?.position ?? int16.max : 0);
  await kom.call("add-member", { ...key, priority, where, type }).catch((error) => {
    if (!earlier) throw error;
    explainRefusal(error, key, earlier.type, type);
  });
  if (no_of_unread !== undefined) await leaveLastUnread(kom, key.conf_no, no_of_unread);
}

/** Changes the given parts of a membership, and keeps the rest. */
export async function changeMembership(
  kom: Kom,
  key: MembershipKey,
  changes: { priority?: number; position?: number; type?: Partial<ApiMembershipType> },
): Promise<void> {
  const earlier = await kom.call("query-read-texts", { ...key, ...NO_RANGES });
  const type = { ...earlier.type, ...changes.type };
  const { priority = earlier.priority, position = earlier.position } = changes;
  const changing = priority === earlier.priority && position === earlier.position
    ? kom.call("set-membership-type", { ...key, type })
    : kom.call("add-member", { ...key, priority, where: position, type });
  await changing.catch((error) => explainRefusal(error, key, earlier.type, type));
}
