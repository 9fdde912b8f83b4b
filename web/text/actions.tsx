// What a user can do with a text, from its menu and from the keyboard.

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { paths } from "../core/paths.ts";
import { navigate } from "../core/router.ts";
import { t as common } from "../core/texts.ts";
import { marksOf } from "../data/marks.ts";
import { markAsRead, markAsUnread } from "../data/read_marks.ts";
import { addRemark } from "../data/remarks.ts";
import {
  isAuthor,
  mayDeleteText,
  mayLeaveUnread,
  placesToMoveFrom,
  renewPlacesOf,
} from "../data/rights.ts";
import { unreadOf } from "../data/unread.ts";
import type { User } from "../data/user.ts";
import type { Text } from "../sdk.ts";
import { openDialog, openMenu } from "../ui/dialogs.tsx";
import { Field, Form } from "../ui/form.tsx";
import { useKeys } from "../ui/hooks.ts";
import { toast } from "../ui/toasts.tsx";
import { isAsWritten, toggleAsWritten } from "./as_written.ts";
import { deleteText } from "./delete_text.ts";
import { startComment } from "./commenting.tsx";
import { askToMove, moveLabels } from "./moving.tsx";
import { t } from "./texts.ts";

function RemarkForm({ send }: { send(words: string): void }): VNode {
  const remark = useSignal("");
  return (
    <Form action={common.send} onSubmit={() => send(remark.value.trim())}>
      <Field
        label={t.remarkLabel}
        hint={t.remarkHint}
        value={remark}
        autocomplete="off"
        autofocus
        required
      />
    </Form>
  );
}

function askForRemark(user: User, text: Text): Promise<void> {
  return openDialog(t.remark, (close) => (
    <RemarkForm
      send={(words) => {
        if (words) addRemark(user, text, words);
        close();
      }}
    />
  ));
}

function markUnread(user: User, text: Text): void {
  markAsUnread(user, text);
  toast(t.markedUnread);
}

/** `leaveUnread` is the reader's own way to mark a text as unread, which also goes on. */
export function openTextMenu(user: User, text: Text, leaveUnread?: () => void): Promise<void> {
  const { text_no } = text;
  const isUnread = unreadOf(user).isUnread(text_no);
  const go = (address: string) => () => navigate(address);
  const mayMove = (): boolean => placesToMoveFrom(user, text).length > 0;
  renewPlacesOf(user, text);
  return openMenu(t.text(text_no), () => [
    text.author.pers_no !== 0 &&
    { icon: "letter", label: t.answer, run: go(paths.write({ answer: text_no })) },
    isAuthor(user, text) &&
    { icon: "write", label: t.footnote, run: go(paths.write({ footnote: text_no })) },
    { icon: "remark", label: t.remark, run: () => askForRemark(user, text) },
    { icon: "thread", label: t.showThread, run: go(paths.thread(text_no)) },
    typeof text.body === "string" && {
      icon: "draft",
      label: isAsWritten(user, text) ? t.showFitted : t.showAsWritten,
      run: () => toggleAsWritten(user, text),
    },
    !leaveUnread && isUnread !== false &&
    { icon: "check", label: t.markRead, run: () => markAsRead(user, [text]) },
    (Boolean(leaveUnread) || isUnread !== true) && mayLeaveUnread(user, text) &&
    { icon: "unread", label: t.markUnread, run: leaveUnread ?? (() => markUnread(user, text)) },
    mayMove() &&
    { icon: "forward", label: moveLabels.move, run: () => askToMove(user, text, "move") },
    mayMove() &&
    { icon: "close", label: moveLabels.takeOut, run: () => askToMove(user, text, "takeOut") },
    mayDeleteText(user, text) &&
    { icon: "trash", label: t.delete, run: () => deleteText(user, text), isDangerous: true },
  ]);
}

/** The shortcuts of a screen that shows one text. */
export function useTextKeys(user: User, text: Text | undefined, leaveUnread?: () => void): void {
  useKeys(
    !text ? {} : {
      c: () => startComment(text.text_no),
      p: text.author.pers_no !== 0 && (() => navigate(paths.write({ answer: text.text_no }))),
      f: isAuthor(user, text) && (() => navigate(paths.write({ footnote: text.text_no }))),
      r: () => askForRemark(user, text),
      m: () => marksOf(user).toggle(text),
      t: () => navigate(paths.thread(text.text_no)),
      u: leaveUnread ?? (() => markUnread(user, text)),
    },
  );
}
