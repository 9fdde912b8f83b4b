// On a desktop, a comment is written below the text that it answers. A phone has a screen for it.

import { signal } from "@preact/signals";
import type { ComponentType, VNode } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { paths } from "../core/paths.ts";
import { navigate } from "../core/router.ts";
import type { User } from "../data/user.ts";
import { keyOf } from "../ui/keys.ts";
import { isWide } from "../ui/width.ts";

export interface CommentFormProps {
  user: User;
  textNo: number;
  /** Another object each time that the user asks for the form. */
  request: object;
  close(): void;
}

const opened = signal<{ textNo: number } | undefined>(undefined);
let Form: ComponentType<CommentFormProps>;

/** The form belongs to the feature that writes texts, which hands it in here. */
export function setCommentForm(form: ComponentType<CommentFormProps>): void {
  Form = form;
}

const cardOf = (textNo: number): Element | null =>
  document.querySelector(`article[data-text-no="${textNo}"]`);

/** Starts a comment, or goes on with its draft. */
export function startComment(textNo: number): void {
  if (isWide.peek() && cardOf(textNo)) opened.value = { textNo };
  else navigate(paths.write({ comment: textNo }));
}

function OpenForm(props: Omit<CommentFormProps, "close">): VNode {
  const { textNo } = props;
  function close(): void {
    if (opened.peek()?.textNo !== textNo) return;
    opened.value = undefined;
    cardOf(textNo)?.closest<HTMLElement>("[tabindex]")?.focus({ preventScroll: true });
  }

  useLayoutEffect(() => {
    const leaving = new AbortController();
    document.addEventListener("keydown", (event) => {
      const key = keyOf(event);
      if (key === "Escape" && !event.defaultPrevented && !document.querySelector("dialog")) close();
      // Words that miss the field must not skip texts. `c` leads back to it.
      if (key !== "c") event.stopPropagation();
    }, leaving);
    return () => {
      leaving.abort();
      if (opened.peek()?.textNo === textNo) opened.value = undefined;
    };
  }, []);
  return <Form {...props} close={close} />;
}

/** The place below a text. The form closes when the text leaves the screen. */
export function CommentPlace({ user, textNo }: { user: User; textNo: number }): VNode | null {
  const request = opened.value;
  return request?.textNo === textNo
    ? <OpenForm user={user} textNo={textNo} request={request} />
    : null;
}
