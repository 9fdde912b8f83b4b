import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { paths } from "../../core/paths.ts";
import { navigate } from "../../core/router.ts";
import { t as common } from "../../core/texts.ts";
import { membershipsOf } from "../../data/memberships.ts";
import { unreadOf } from "../../data/unread.ts";
import type { User } from "../../data/user.ts";
import type { Conference } from "../../sdk.ts";
import { confirm, openDialog, openMenu } from "../../ui/dialogs.tsx";
import { Field, Form } from "../../ui/form.tsx";
import { t } from "./texts.ts";

interface NumberQuestion {
  label: string;
  hint: string;
  initial: number;
  min: number;
  max: number;
  save(value: number): Promise<void>;
}

function NumberForm({ initial, save, ...field }: NumberQuestion): VNode {
  const value = useSignal(String(initial));
  return (
    <Form action={common.save} onSubmit={() => save(Number(value.value))}>
      <Field {...field} type="number" value={value} required autofocus />
    </Form>
  );
}

function askNumber(title: string, question: NumberQuestion): Promise<void> {
  return openDialog(
    title,
    (close) => <NumberForm {...question} save={(value) => question.save(value).then(close)} />,
  );
}

async function leave(user: User, { conf_no, name, type }: Conference): Promise<void> {
  const text = type.rd_prot ? t.leaveClosedWarning : t.leaveWarning;
  if (!await confirm({ title: t.leaveQuestion(name), text, action: t.leave, isDangerous: true })) {
    return;
  }
  await membershipsOf(user).leave(conf_no);
}

export function openOptions(user: User, conference: Conference): Promise<void> {
  const { conf_no, type } = conference;
  const memberships = membershipsOf(user);
  const membership = memberships.of(conf_no);
  const isOwnLetterbox = conf_no === user.person.pers_no;
  const go = (address: string) => () => navigate(address);
  return openMenu(conference.name, [
    { icon: "search", label: t.searchHere, run: go(paths.search({ conf: conf_no })) },
    !type.letterbox && { icon: "message", label: t.message, run: go(paths.conversation(conf_no)) },
    membership !== undefined && {
      icon: "unread",
      label: t.setUnread,
      run: () =>
        askNumber(t.setUnread, {
          label: t.unreadCount,
          hint: t.unreadHint,
          initial: unreadOf(user).countIn(conf_no)?.count ?? 0,
          min: 0,
          max: 999_999,
          save: (count) => unreadOf(user).setCount(conf_no, count),
        }),
    },
    membership !== undefined && {
      icon: "settings",
      label: t.setPriority,
      run: () =>
        askNumber(t.setPriority, {
          label: t.priority,
          hint: t.priorityHint,
          initial: membership.priority,
          min: 1,
          max: 255,
          save: (priority) => memberships.setPriority(conf_no, priority),
        }),
    },
    membership !== undefined && !isOwnLetterbox &&
    { icon: "logout", label: t.leave, run: () => leave(user, conference), isDangerous: true },
  ]);
}
