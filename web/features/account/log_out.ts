import { countUnsent } from "../../data/account.ts";
import { logOut } from "../../data/login.ts";
import { senderOf } from "../../data/sender.ts";
import type { User } from "../../data/user.ts";
import { confirm } from "../../ui/dialogs.tsx";
import { t } from "./texts.ts";

/** What is on its way gets this long to arrive, before it is asked about. */
const PATIENCE_MS = 1500;

/** Logs out, after asking if anything unsent would be lost. */
export async function askAndLogOut(user: User): Promise<void> {
  await Promise.race([senderOf(user).run(), new Promise((done) => setTimeout(done, PATIENCE_MS))]);
  const { written, marks, settings } = countUnsent(user);
  const question = {
    title: written > 0
      ? t.unsentQuestion(written)
      : marks > 0
      ? t.unsentMarksQuestion
      : t.unsentSettingsQuestion,
    text: [
      written > 0 && t.unsentWarning,
      marks > 0 && t.unsentMarks(marks),
      settings > 0 && t.unsentSettings,
    ]
      .filter(Boolean).join(" "),
    action: t.logOut,
    isDangerous: true,
  };
  if (written + marks + settings === 0 || await confirm(question)) await logOut(user);
}
