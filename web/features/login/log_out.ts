import { logOut } from "../../core/login.ts";
import type { User } from "../../core/user.ts";
import { inboxOf } from "../people/inbox.ts";
import { confirm } from "../../ui/dialogs.tsx";
import { draftsOf } from "../writing/drafts.ts";
import { t } from "./texts.ts";

/** Logs out, after asking if a draft or an unsent message would be lost. */
export async function askAndLogOut(user: User): Promise<void> {
  const messages = inboxOf(user).conversations.peek().flatMap(({ messages }) => messages);
  const unsent = draftsOf(user).all().length + user.store.keys("message-draft ").length +
    messages.filter(({ state }) => state).length;
  const question = { title: t.unsentQuestion(unsent), text: t.unsentWarning, action: t.logOut };
  if (unsent === 0 || await confirm({ ...question, isDangerous: true })) await logOut(user);
}
