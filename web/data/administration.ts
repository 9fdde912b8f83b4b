// What only an administrator does. It needs a connection, and none of it is kept on the device.

import { hasErrorName, ignoring } from "../core/errors.ts";
import type { ListPage } from "../core/loading.ts";
import type { Account, ClubState, Invitation, PersonName, ReplyOf } from "../sdk.ts";
import type { SignUpMode } from "./account.ts";
import { AS_ADMINISTRATOR, renewRights } from "./rights.ts";
import type { User } from "./user.ts";

export type CountedAccount = ReplyOf<"readAccount">;

/** A token, which the gateway gives only once. */
export type NewToken = ReplyOf<"createPasswordLink">;

/** For `catch`: what is to be removed may be gone already, as from another tab. */
function unlessGone(error: unknown): void {
  if (!hasErrorName(error, "not-found")) throw error;
}

/** The server heeds only 8 characters, so each is as random as it can be. */
const randomPassword = (): string =>
  String.fromCharCode(...crypto.getRandomValues(new Uint8Array(16)).map((byte) => byte % 127 + 1));

export const readClubState = ({ session }: User): Promise<ClubState> =>
  session.readClubState({}, AS_ADMINISTRATOR);

export async function readInvitations(
  { session }: User,
): Promise<{ mode: SignUpMode; invitations: Invitation[] }> {
  const [{ mode }, { invitations }] = await Promise.all([
    session.readSignUp(),
    session.listInvitations({}, AS_ADMINISTRATOR),
  ]);
  return { mode, invitations };
}

export const invite = (
  { session }: User,
  uses: number,
  days: number,
): Promise<ReplyOf<"createInvitation">> =>
  session.createInvitation({ uses, days }, AS_ADMINISTRATOR);

export const withdrawInvitation = ({ session }: User, id: number): Promise<void> =>
  session.withdrawInvitation({ id }, AS_ADMINISTRATOR).catch(unlessGone);

export async function listAccounts(
  { session }: User,
  name: string,
  cursor: string | undefined,
): Promise<ListPage<Account>> {
  const before = cursor === undefined ? undefined : Number(cursor);
  const { members, next_before } = await session.listAccounts({ name, before }, AS_ADMINISTRATOR);
  return { items: members, next: next_before?.toString() };
}

export const readAccount = ({ session }: User, pers_no: number): Promise<CountedAccount> =>
  session.readAccount({ pers_no }, AS_ADMINISTRATOR);

/** Nobody knows the new person's password, so they need a password link. */
export const createMember = ({ session }: User, name: string): Promise<PersonName> =>
  session.createPerson({ name, passwd: randomPassword(), welcome: true }, AS_ADMINISTRATOR);

/** `passwd` is the administrator's own. */
export const makePasswordLink = (
  { session }: User,
  pers_no: number,
  passwd: string,
): Promise<NewToken> => session.createPasswordLink({ pers_no, passwd }, AS_ADMINISTRATOR);

export async function setAdministrator(user: User, pers_no: number, is: boolean): Promise<void> {
  const bit = is ? 1 : 0;
  const privileges = { wheel: bit, admin: bit, statistic: bit, create_pers: bit } as const;
  await user.session.changePerson({ pers_no, privileges }, AS_ADMINISTRATOR);
  if (pers_no === user.person.pers_no) await renewRights(user);
}

/** `passwd` is the administrator's own. */
export const lockAccount = ({ session }: User, pers_no: number, passwd: string): Promise<void> =>
  session.lockPerson({ pers_no, passwd }, AS_ADMINISTRATOR);

/** Deletes a person's texts part by part, until none is left or `signal` aborts. */
export async function deleteTextsBy(
  user: User,
  pers_no: number,
  { signal, onDeleted }: { signal: AbortSignal; onDeleted(count: number): void },
): Promise<void> {
  try {
    for (let hasMore = true; hasMore;) {
      signal.throwIfAborted();
      const part = await user.session.deletePersonTexts({ pers_no }, AS_ADMINISTRATOR);
      onDeleted(part.deleted);
      hasMore = part.has_more;
    }
  } finally {
    user.noteOwnChange("all");
  }
}

/** A conference that new members start in. Its name is undefined if it has been deleted. */
export interface StartConference {
  auxNo: number;
  confNo: number;
  name: string | undefined;
  isClosed: boolean;
}

export async function describeConference(
  { session }: User,
  conf_no: number,
): Promise<Pick<StartConference, "name" | "isClosed">> {
  const found = await session.readConference({ conf_no }, AS_ADMINISTRATOR)
    .catch(ignoring("UndefinedConference", "ConferenceZero"));
  return { name: found?.name, isClosed: Boolean(found?.type.rd_prot) };
}

export async function listStartConferences(user: User): Promise<StartConference[]> {
  const { aux_items } = await user.session.readServerInfo();
  return await Promise.all(
    aux_items.filter(({ tag }) => tag === "recommended-conf").map(async ({ aux_no, data }) => {
      // Another client can have stored a number that no conference can have.
      const confNo = parseInt(data) <= 65_535 ? parseInt(data) : 0;
      return { auxNo: aux_no, confNo, ...await describeConference(user, confNo) };
    }),
  );
}

/** Does nothing if new members already start there. */
export async function addStartConference(user: User, confNo: number): Promise<void> {
  if ((await listStartConferences(user)).some((listed) => listed.confNo === confNo)) return;
  const item = { tag: "recommended-conf", data: String(confNo) };
  await user.session.addServerAuxItem(item, AS_ADMINISTRATOR);
}

export const removeStartConference = ({ session }: User, aux_no: number): Promise<void> =>
  session.removeServerAuxItem({ aux_no }, AS_ADMINISTRATOR).catch(unlessGone);

export interface MessageOfTheDay {
  subject: string;
  body: string;
  content_type: string;
}

export async function readMessageOfTheDay({ session }: User): Promise<MessageOfTheDay | null> {
  const { motd_of_lyskom: text_no } = await session.readServerInfo();
  const text = await session.readText({ text_no }).catch(ignoring("NoSuchText", "TextZero"));
  if (!text) return null;
  return { subject: text.subject ?? "", body: text.body ?? "", content_type: text.content_type };
}

/** The text has no recipient, since the server lets everyone read its message of the day. */
export async function setMessageOfTheDay(
  user: User,
  message: MessageOfTheDay | null,
): Promise<void> {
  const { session } = user;
  const text = message && await session.writeText({ ...message, recipient_list: [] });
  await session.changeServerInfo({ motd_of_lyskom: text?.text_no ?? 0 }, AS_ADMINISTRATOR);
  user.noteOwnChange("all");
}
