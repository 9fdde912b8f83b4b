// What a user can do with a text. Its menu, its keys and the go-to box all come from one list.

import { signal } from "@preact/signals";
import type { ComponentType } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { PlainError } from "../core/errors.ts";
import { paths } from "../core/paths.ts";
import { navigate } from "../core/router.ts";
import { t as common } from "../core/texts.ts";
import { marksOf } from "../data/marks.ts";
import { markAsRead, markAsUnread } from "../data/read_marks.ts";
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
import { type MenuItem, openDialog, openMenu } from "../ui/dialogs.tsx";
import { useKeys } from "../ui/hooks.ts";
import { lazy } from "../ui/lazy.tsx";
import { reportError, toast } from "../ui/toasts.tsx";
import { isAsWritten, toggleAsWritten } from "./as_written.ts";
import { startComment } from "./commenting.tsx";
import { deleteText } from "./delete_text.ts";
import { askToMove, type MoveKind, moveLabels } from "./moving.tsx";
import { RemarkForm } from "./remark_form.tsx";
import { t } from "./texts.ts";

/** What the form in a command's dialog is given. */
export interface TextFormProps {
  user: User;
  text: Text;
  close(): void;
}

export interface TextCommand extends MenuItem {
  key: string;
  /** If false, only its key reaches it, and that says why nothing can be done. */
  isOffered?: boolean;
  /** The card has a button for it, so the menu leaves it out. */
  hasButton?: boolean;
}

const HideForm = lazy(() => import("./hide_form.tsx").then((m) => m.HideForm));
const LinkForm = lazy(() => import("./link_form.tsx").then((m) => m.LinkForm));
const MarkForm = lazy(() => import("./mark_form.tsx").then((m) => m.MarkForm));
const RecipientForm = lazy(() => import("./recipient_form.tsx").then((m) => m.RecipientForm));

function markUnread(user: User, text: Text): void {
  markAsUnread(user, text);
  toast(t.markedUnread);
}

const mayMove = (user: User, text: Text): boolean => placesToMoveFrom(user, text).length > 0;

async function move(user: User, text: Text, kind: MoveKind): Promise<void> {
  if (!mayMove(user, text)) await renewPlacesOf(user, text);
  if (!mayMove(user, text)) throw new PlainError(common.refusals.PermissionDenied);
  await askToMove(user, text, kind);
}

/** `leaveUnread` is the reader's own way to mark a text as unread, which also goes on. */
function commandsOn(user: User, text: Text, leaveUnread?: () => void): TextCommand[] {
  const { text_no } = text;
  const isUnread = unreadOf(user).isUnread(text_no);
  const isOwn = isAuthor(user, text);
  const parent = text.comment_to_list[0];
  const go = (label: string, address: string) => ({ label, run: () => navigate(address) });
  const ask = (label: string, Form: ComponentType<TextFormProps>) => ({
    label,
    run: () => openDialog(label, (close) => <Form {...{ user, text, close }} />),
  });
  const moving = (kind: MoveKind) => ({
    label: moveLabels[kind],
    run: () => move(user, text, kind),
    isOffered: mayMove(user, text),
  });
  const commands: (TextCommand | false)[] = [
    {
      key: "c",
      icon: "comment",
      label: t.comment,
      run: () => startComment(text_no),
      hasButton: true,
    },
    text.author.pers_no !== 0 &&
    { key: "p", icon: "letter", ...go(t.answer, paths.write({ answer: text_no })) },
    isOwn && { key: "f", icon: "write", ...go(t.footnote, paths.write({ footnote: text_no })) },
    { key: "r", icon: "remark", ...ask(t.remark, RemarkForm) },
    { key: "t", icon: "thread", ...go(t.showThread, paths.thread(text_no)) },
    parent !== undefined &&
    { key: ",", icon: "back", ...go(t.showParent, paths.text(parent.text_no)), hasButton: true },
    typeof text.body === "string" && {
      key: "o",
      icon: "draft",
      label: isAsWritten(user, text) ? t.showFitted : t.showAsWritten,
      run: () => toggleAsWritten(user, text),
    },
    !leaveUnread && isUnread !== false &&
    { key: "e", icon: "check", label: t.markRead, run: () => markAsRead(user, [text]) },
    {
      key: "u",
      icon: "unread",
      label: t.markUnread,
      run: leaveUnread ?? (() => markUnread(user, text)),
      isOffered: (Boolean(leaveUnread) || isUnread !== true) && mayLeaveUnread(user, text),
    },
    {
      key: "m",
      icon: "mark",
      label: marksOf(user).has(text_no) ? t.unmark : t.mark,
      run: () => marksOf(user).toggle(text),
      hasButton: true,
    },
    { key: "M", icon: "mark", ...ask(t.markAs, MarkForm) },
    { key: "l", icon: "link", ...ask(t.link, LinkForm) },
    { key: "i", icon: "hide", ...ask(t.hide, HideForm) },
    { key: "a", icon: "send", ...ask(isOwn ? t.addRecipient : t.sendCopy, RecipientForm) },
    { key: "A", icon: "close", ...moving("takeOut") },
    { key: "F", icon: "forward", ...moving("move") },
    mayDeleteText(user, text) && {
      key: "D",
      icon: "trash",
      label: t.delete,
      run: () => deleteText(user, text),
      isDangerous: true,
    },
  ];
  return commands.filter((command) => command !== false);
}

const offeredOn = (...args: Parameters<typeof commandsOn>): TextCommand[] =>
  commandsOn(...args).filter(({ isOffered }) => isOffered !== false);

export function openTextMenu(user: User, text: Text, leaveUnread?: () => void): Promise<void> {
  renewPlacesOf(user, text);
  return openMenu(
    t.text(text.text_no),
    () => offeredOn(user, text, leaveUnread).filter(({ hasButton }) => !hasButton),
  );
}

/** Gives the commands on the text that the keys now act on, if there is one. */
export const commandsInFocus = signal<(() => TextCommand[]) | undefined>(undefined);

/** The shortcuts of a screen, for the text that it has in focus. */
export function useTextKeys(user: User, text: Text | undefined, leaveUnread?: () => void): void {
  const keys = text ? commandsOn(user, text, leaveUnread) : [];
  useKeys({
    ...Object.fromEntries(
      keys.map(({ key, run }) => [key, () => Promise.resolve(run()).catch(reportError)]),
    ),
    ".": text !== undefined && (() => openTextMenu(user, text, leaveUnread)),
  });
  useLayoutEffect(() => {
    commandsInFocus.value = text && (() => offeredOn(user, text, leaveUnread));
    return () => void (commandsInFocus.value = undefined);
  }, [text]);
}
