// The user's own account: signing up, the password, and their sessions.

import { hasErrorName } from "../core/errors.ts";
import { serverUrl } from "../core/page.ts";
import { type ReplyOf, UnavailableError } from "../sdk.ts";
import { draftsOf } from "./drafts.ts";
import { currentUser, withoutLogin } from "./login.ts";
import { inboxOf } from "./messages.ts";
import { type FoundName, lookUpNames } from "./names.ts";
import { FOR_GOOD } from "./notices.ts";
import { outboxOf } from "./outbox.ts";
import { countUnsavedWords } from "./settings.ts";
import type { User } from "./user.ts";

export type OwnSession = ReplyOf<"listPersonSessions">["sessions"][number];

export type SignUpMode = ReplyOf<"readSignUp">["mode"];

/** It opens no session, which every visitor to the login page would else take up. */
export async function readSignUpMode(): Promise<SignUpMode> {
  const reply = await fetch(`${serverUrl}/sign-up`).catch(() => undefined);
  if (!reply?.ok) throw new UnavailableError("The sign-up mode could not be read.");
  return (await reply.json()).mode;
}

/** For the login form. */
export async function findPersons(typed: string, signal?: AbortSignal): Promise<FoundName[]> {
  if (!typed) return [];
  return await withoutLogin((session) => lookUpNames(session, typed, ["person"], { signal }));
}

/** Has a new member's letterbox keep its texts, in case the gateway was cut off from doing that. */
export function keepLetters(): void {
  const user = currentUser.peek();
  if (user) outboxOf(user).add("lifetime", { confNo: user.person.pers_no, days: FOR_GOOD });
}

export function setPassword({ session }: User, old_pwd: string, new_pwd: string): Promise<void> {
  return session.setPassword({ old_pwd, new_pwd });
}

/** With this device's first. */
export async function listOwnSessions({ session }: User): Promise<OwnSession[]> {
  const { sessions } = await session.listPersonSessions();
  return sessions.toSorted((a, b) => Number(b.current) - Number(a.current));
}

export async function endOwnSession({ session }: User, handle: string): Promise<void> {
  await session.endPersonSession({ handle }).catch((error) => {
    // A session that is not found has ended by itself.
    if (!hasErrorName(error, "not-found")) throw error;
  });
}

export const endOtherSessions = ({ session }: User): Promise<void> => session.endOtherSessions();

/** What a logout would lose: things that the member has written, and marks and settings. */
export function countUnsent(user: User): { written: number; marks: number; settings: number } {
  const inbox = inboxOf(user);
  const outbox = outboxOf(user);
  const messages = [...inbox.messages.rows.values()].filter(({ state }) => state);
  const read = outbox.ofKind("read").flatMap(({ texts }) => texts.map(({ text_no }) => text_no));
  return {
    written: draftsOf(user).all().length + inbox.typed.rows.size + messages.length +
      outbox.ofKind("post").length + outbox.ofKind("remark").length + countUnsavedWords(user),
    marks: new Set(read).size + outbox.ofKind("mark").length,
    settings: outbox.ofKind("preference").length,
  };
}
