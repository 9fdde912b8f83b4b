// What this person may do. It decides what a screen offers; the server still decides what is done.

import { Resource } from "../core/loading.ts";
import type {
  Account,
  CallOptions,
  Conference,
  ConferenceName,
  Recipient,
  TextStatus,
} from "../sdk.ts";
import { conferencesOf } from "./conferences.ts";
import { membershipsOf } from "./memberships.ts";
import { networkOf, ONCE } from "./network.ts";
import { placesOf } from "./texts.ts";
import { perUser, type User } from "./user.ts";

/** Raises an administrator's privileges for one request. What that gives must never be stored. */
export const AS_ADMINISTRATOR: CallOptions = { headers: { "Httpkom-Privileges": "raised" } };

/** It is fetched when it is first asked for, and again after a break. */
export const rightsOf = perUser((user) => {
  const rights = new Resource(async () => ({
    isAdministrator: (await user.session.readPerson()).privileges.wheel === 1,
  }));
  user.onStale(rights.reload, `conference ${user.person.pers_no}`);
  rights.reload();
  return rights;
});

/** The server does not announce a change of privileges. */
export const renewRights = (user: User): Promise<void> => rightsOf(user).reload();

export const isAdministrator = (user: User): boolean =>
  rightsOf(user).value.value?.isAdministrator ?? false;

export const mayResetPasswordOf = (user: User, persNo: number): boolean =>
  isAdministrator(user) && persNo !== user.person.pers_no;

export const mayRemoveAsSpammer = (user: User, account: Account): boolean =>
  isAdministrator(user) && !account.is_administrator;

export const isAuthor = (user: User, { author }: TextStatus): boolean =>
  author.pers_no === user.person.pers_no;

/** The user's own letterbox counts as a conference that they are in. */
const isIn = (user: User, confNo: number | undefined): boolean =>
  confNo === user.person.pers_no || membershipsOf(user).of(confNo ?? 0) !== undefined;

export const supervises = (user: User, { conf_no, supervisor }: Conference): boolean =>
  conf_no === user.person.pers_no || isIn(user, supervisor?.conf_no);

export const mayReadIn = (user: User, conference: Conference): boolean =>
  !conference.type.rd_prot || isIn(user, conference.conf_no) || supervises(user, conference);

export function mayWriteIn(user: User, conference: Conference): boolean {
  const group = conference.permitted_submitters;
  return !group || isIn(user, group.conf_no) || supervises(user, conference);
}

/** A letter goes to its writer's own letterbox too, which would show who wrote it. */
export const mayWriteAnonymouslyIn = ({ type }: Pick<Conference, "type">): boolean =>
  type.allow_anonymous === 1 && !type.letterbox;

/** Only a membership records what is unread, and a passive one offers no texts. */
export const mayLeaveUnread = (user: User, text: TextStatus): boolean =>
  placesOf(text).some((confNo) => membershipsOf(user).of(confNo)?.type.passive === 0);

/** The options of an organiser's request. An administrator is the organiser of everything. */
export const asOrganiser = (user: User): CallOptions =>
  isAdministrator(user) ? AS_ADMINISTRATOR : {};

export const mayOrganise = (user: User, conference: Conference): boolean =>
  supervises(user, conference) || isAdministrator(user);

export const mayDeleteText = (user: User, text: TextStatus): boolean =>
  isAuthor(user, text) || isAdministrator(user);

const hasSent = (user: User, text: TextStatus, { sent_by }: Recipient): boolean =>
  isAuthor(user, text) || sent_by?.pers_no === user.person.pers_no;

/** It goes by the conferences on the device, which `renewPlacesOf` fetches. */
export function mayRemoveRecipient(user: User, text: TextStatus, recipient: Recipient): boolean {
  if (!recipient.recpt) return false;
  const { conf_no } = recipient.recpt;
  const conference = conferencesOf(user).get(conf_no);
  return hasSent(user, text, recipient) || conf_no === user.person.pers_no ||
    (conference ? mayOrganise(user, conference) : isAdministrator(user));
}

/** The recipients that the user may move a text from. Someone else's letter is not theirs to move. */
export function placesToMoveFrom(user: User, text: TextStatus): ConferenceName[] {
  const isLetterbox = ({ conf_no }: ConferenceName): boolean =>
    conf_no === user.person.pers_no || conferencesOf(user).get(conf_no)?.type.letterbox === 1;
  return text.recipient_list.filter((it) =>
    mayRemoveRecipient(user, text, it) && (hasSent(user, text, it) || !isLetterbox(it.recpt!))
  ).map(({ recpt }) => recpt!);
}

/** Fetches what `placesToMoveFrom` needs. Never rejects. */
export async function renewPlacesOf(user: User, text: TextStatus): Promise<void> {
  if (!networkOf(user).isUp) return;
  await Promise.allSettled(placesOf(text).map((confNo) => conferencesOf(user).read(confNo, ONCE)));
}
