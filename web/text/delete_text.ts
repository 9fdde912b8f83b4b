import { fetchWithFiles } from "../data/files.ts";
import { asOrganiser } from "../data/rights.ts";
import { textsOf } from "../data/texts.ts";
import type { User } from "../data/user.ts";
import type { TextStatus } from "../sdk.ts";
import { confirm } from "../ui/dialogs.tsx";
import { toast } from "../ui/toasts.tsx";
import { t } from "./texts.ts";

/** Deletes a text and its files, after saying what goes and what remains. */
export async function deleteText(user: User, text: TextStatus): Promise<void> {
  const options = asOrganiser(user);
  const all = await fetchWithFiles(user, text, options);
  const left = new Set(all.flatMap((it) => it.comment_in_list.map(({ text_no }) => text_no)));
  for (const { text_no } of all) left.delete(text_no);
  const isSure = await confirm({
    title: t.deleteQuestion(text.text_no),
    text: [t.deleteWarning, t.filesGoToo(all.length - 1), t.linkedRemain(left.size)]
      .filter(Boolean).join(" "),
    action: t.delete,
    isDangerous: true,
  });
  if (!isSure) return;
  // More may have been posted meanwhile. The text goes last, so that a failure leaves it to try from.
  for (const each of (await fetchWithFiles(user, text, options)).reverse()) {
    await textsOf(user).delete(each, options);
  }
  toast(t.wasDeleted(text.text_no));
}
