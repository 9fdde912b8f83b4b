// What a conference's organiser does. It needs a connection. An administrator's requests have
// privileges raised, so no reply is kept on the device.

import { hasErrorName, ignoring } from "../core/errors.ts";
import type { ListPage } from "../core/loading.ts";
import type { Conference, ConferenceName, InputOf, Member, Text, TextStatus } from "../sdk.ts";
import { notesOf } from "./notices.ts";
import type { PostedWords } from "./posting.ts";
import { markAsRead } from "./read_marks.ts";
import { AS_ADMINISTRATOR, asOrganiser, mayWriteIn } from "./rights.ts";
import type { User } from "./user.ts";

export type ConferenceChanges = Omit<InputOf<"changeConference">, "conf_no">;

/** The texts that a conference or a person puts up. */
export type PinnedKind = "presentation" | "notice" | "faq";

export async function readAsOrganiser(user: User, conf_no: number): Promise<Conference> {
  const query = { conf_no, micro: false, aux: "all" } as const;
  return await user.session.readConference(query, asOrganiser(user)) as Conference;
}

/** Also a request that fails may have changed something. */
function changing<Result>(user: User, confNo: number, work: Promise<Result>): Promise<Result> {
  return work.finally(() => user.noteOwnChange(`conference ${confNo}`, "memberships", "unread"));
}

export function changeConference(
  user: User,
  conf_no: number,
  changes: ConferenceChanges,
): Promise<void> {
  const request = user.session.changeConference({ ...changes, conf_no }, asOrganiser(user));
  return changing(user, conf_no, request);
}

export const deleteConference = (user: User, conf_no: number): Promise<void> =>
  changing(user, conf_no, user.session.deleteConference({ conf_no }, asOrganiser(user)));

export async function listMembers(user: User, conf_no: number): Promise<Member[]> {
  const query = { conf_no, "no-of-memberships": 1000 };
  const members: Member[] = [];
  for await (const member of user.session.each("listMembers", query, asOrganiser(user))) {
    members.push(member);
  }
  return members;
}

/** Gives false, and changes nothing, if the person is already a member or invited. */
export async function invite(user: User, pers_no: number, conf_no: number): Promise<boolean> {
  const key = { pers_no, conf_no };
  if (await user.session.readMembership(key, asOrganiser(user)).catch(ignoring("NotMember"))) {
    return false;
  }
  await changing(user, conf_no, user.session.join(key, asOrganiser(user)));
  return true;
}

export async function removeMember(user: User, pers_no: number, conf_no: number): Promise<void> {
  const request = user.session.leave({ pers_no, conf_no }, asOrganiser(user));
  await changing(user, conf_no, request.catch(ignoring("NotMember")));
}

export const readPinned = (user: User, text_no: number): Promise<Text | undefined> =>
  user.session.readText({ text_no }, asOrganiser(user)).catch(ignoring("NoSuchText", "TextZero"));

/**
 * The conference where a pinned text is posted, since a text is read by those who may read its
 * recipient. What a closed conference tells its members, and all about a secret one, stays in it.
 */
export async function placeForPinned(
  user: User,
  conference: Conference,
  kind: PinnedKind,
): Promise<Conference> {
  const { letterbox, rd_prot, secret } = conference.type;
  const isInternal = secret || kind === "faq" || kind === "notice" && rd_prot;
  if (isInternal && !letterbox) return conference;
  const info = await user.session.readServerInfo();
  const place = kind === "notice" ? info.motd_conf : info.conf_pres_conf;
  const found = place && await readAsOrganiser(user, place.conf_no);
  // The server would pass the text on to another conference, or few could read it.
  return found && !found.type.rd_prot && mayWriteIn(user, found) ? found : conference;
}

async function replaceItems(
  user: User,
  conf_no: number,
  tag: "faq-text" | "redirect",
  isReplaced: (data: string) => boolean,
  data: string | undefined,
): Promise<void> {
  const { session } = user;
  const items = (await readAsOrganiser(user, conf_no)).aux_items.filter((item) => item.tag === tag);
  if (data && !items.some((item) => item.data === data)) {
    await session.addConferenceAuxItem({ conf_no, tag, data }, asOrganiser(user));
  }
  for (const { aux_no } of items.filter((item) => item.data !== data && isReplaced(item.data))) {
    await session.removeConferenceAuxItem({ conf_no, aux_no }, asOrganiser(user));
  }
}

/** The number of the text that is pinned now, or 0. Of several FAQs it is the latest. */
export function pinnedTextNo(conference: Conference, kind: PinnedKind): number {
  if (kind === "faq") return notesOf(conference).faqs.at(-1) ?? 0;
  return kind === "notice" ? conference.msg_of_day : conference.presentation;
}

/** Puts up a text in place of the one that `conference` has. With 0, it only takes that down. */
export function pin(
  user: User,
  conference: Conference,
  kind: PinnedKind,
  textNo: number,
): Promise<void> {
  const { conf_no } = conference;
  if (kind !== "faq") {
    return changeConference(user, conf_no, { [kind === "notice" ? "msg_of_day" : kind]: textNo });
  }
  const isOld = (data: string): boolean => Number(data) === pinnedTextNo(conference, kind);
  const data = textNo ? String(textNo) : undefined;
  return changing(user, conf_no, replaceItems(user, conf_no, "faq-text", isOld, data));
}

/** Posts a text to be pinned, at most once for each key. Gives its number. */
export async function postPinned(
  user: User,
  text: PostedWords & { subject: string; place: Conference; key: string },
): Promise<number> {
  const { place, key, ...content } = text;
  const { text_no } = await user.session.writeText({
    ...content,
    recipient_list: [{ type: "to", recpt: { conf_no: place.conf_no } }],
    // Where the server has no conference for notices, a person's must be read outside the letterbox.
    aux_items: place.type.letterbox ? [{ tag: "world-readable", data: "" }] : [],
  }, { ...asOrganiser(user), idempotencyKey: key });
  markAsRead(user, [{ text_no }]);
  user.noteOwnChange(`texts in ${place.conf_no}`);
  return text_no;
}

/** Asks those who write here to write to a conference or an e-mail address, or no longer. */
export function setRedirect(user: User, confNo: number, to?: number | string): Promise<void> {
  const data = to ? `${typeof to === "number" ? "LysKOM" : "E-mail"}:${to}` : undefined;
  return changing(user, confNo, replaceItems(user, confNo, "redirect", () => true, data));
}

/** For an administrator: every conference, also the secret ones. */
export async function listEveryConference(
  { session }: User,
  contains: string,
  cursor: string | undefined,
): Promise<ListPage<ConferenceName>> {
  if (!contains) {
    const { conferences, next } = await session.readDirectory({ cursor }, AS_ADMINISTRATOR);
    return { items: conferences, next };
  }
  const query = { "want-pers": false, contains, limit: 100, cursor };
  const page = await session.findConferences(query, AS_ADMINISTRATOR).catch((error) => {
    if (!hasErrorName(error, "not-latin1")) throw error;
    return { conferences: [], next: null };
  });
  return { items: page.conferences, next: page.next };
}

/** For an administrator: who wrote any text and where it is, but not what it says. */
export const readAnyStatus = ({ session }: User, text_no: number): Promise<TextStatus> =>
  session.readStatus({ text_no }, AS_ADMINISTRATOR);
