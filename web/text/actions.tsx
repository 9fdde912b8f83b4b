// What a user can do with a text, from its menu and from the keyboard.

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { paths } from "../core/paths.ts";
import { navigate } from "../core/router.ts";
import { t as common } from "../core/texts.ts";
import type { User } from "../core/user.ts";
import { marksOf } from "../features/marks/marks.ts";
import { readMarkerOf } from "../features/reading/read_marker.ts";
import { unreadOf } from "../features/reading/unread.ts";
import type { Text } from "../sdk.ts";
import { confirm, openDialog, openMenu } from "../ui/dialogs.tsx";
import { Field, Form } from "../ui/form.tsx";
import { useKeys } from "../ui/hooks.ts";
import { reportError, toast } from "../ui/toasts.tsx";
import { textChangesOf } from "./changes.ts";
import { t } from "./texts.ts";

const isOwn = (user: User, text: Text): boolean => text.author.pers_no === user.person.pers_no;

function RemarkForm({ send }: { send(data: string): Promise<void> }): VNode {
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

function addRemark(user: User, { text_no }: Text): Promise<void> {
  return openDialog(t.remark, (close) => (
    <RemarkForm
      send={async (data) => {
        if (data) await user.session.addAuxItem({ text_no, tag: "fast-reply", data });
        textChangesOf(user).announce([text_no]);
        close();
      }}
    />
  ));
}

export async function removeRemark(user: User, { text_no }: Text, aux_no: number): Promise<void> {
  await user.session.removeAuxItem({ text_no, aux_no });
  textChangesOf(user).announce([text_no]);
}

async function deleteText(user: User, { text_no }: Text): Promise<void> {
  const question = { title: t.deleteQuestion(text_no), text: t.deleteWarning, action: t.delete };
  if (!await confirm({ ...question, isDangerous: true })) return;
  await user.session.deleteText({ text_no });
  textChangesOf(user).announce([text_no]);
  toast(t.wasDeleted(text_no));
}

function markUnread(user: User, { text_no }: Text): void {
  readMarkerOf(user).mark([text_no], false);
  toast(t.markedUnread);
}

/** `leaveUnread` is the reader's own way to mark a text as unread, which also goes on. */
export function openTextMenu(user: User, text: Text, leaveUnread?: () => void): Promise<void> {
  const { text_no } = text;
  const isUnread = unreadOf(user).isUnread(text_no);
  const go = (address: string) => () => navigate(address);
  return openMenu(t.text(text_no), [
    text.author.pers_no !== 0 &&
    { icon: "letter", label: t.answer, run: go(paths.write({ answer: text_no })) },
    isOwn(user, text) &&
    { icon: "write", label: t.footnote, run: go(paths.write({ footnote: text_no })) },
    { icon: "remark", label: t.remark, run: () => addRemark(user, text) },
    { icon: "thread", label: t.showThread, run: go(paths.thread(text_no)) },
    !leaveUnread && isUnread !== false &&
    { icon: "check", label: t.markRead, run: () => readMarkerOf(user).mark([text_no], true) },
    (Boolean(leaveUnread) || isUnread !== true) &&
    { icon: "unread", label: t.markUnread, run: leaveUnread ?? (() => markUnread(user, text)) },
    isOwn(user, text) &&
    { icon: "trash", label: t.delete, run: () => deleteText(user, text), isDangerous: true },
  ]);
}

/** The shortcuts of a screen that shows one text. */
export function useTextKeys(user: User, text: Text | undefined, leaveUnread?: () => void): void {
  useKeys(
    !text ? {} : {
      c: () => navigate(paths.write({ comment: text.text_no })),
      p: text.author.pers_no !== 0 && (() => navigate(paths.write({ answer: text.text_no }))),
      f: isOwn(user, text) && (() => navigate(paths.write({ footnote: text.text_no }))),
      r: () => addRemark(user, text),
      m: () => marksOf(user).toggle(text.text_no).catch(reportError),
      t: () => navigate(paths.thread(text.text_no)),
      u: leaveUnread ?? (() => markUnread(user, text)),
    },
  );
}
