// The editor below the text that it comments on.

import type { ComponentProps, VNode } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { paths } from "../../core/paths.ts";
import { navigate } from "../../core/router.ts";
import { t as common } from "../../core/texts.ts";
import { draftsOf, idFor, isBlank, OpenDraft } from "../../data/drafts.ts";
import { textsOf } from "../../data/texts.ts";
import type { CommentFormProps } from "../../text/commenting.tsx";
import { Button } from "../../ui/button.tsx";
import type { Page } from "../../ui/page.tsx";
import { dismissToasts, toast } from "../../ui/toasts.tsx";
import { Editor } from "./editor.tsx";
import { t } from "./texts.ts";

function frameWith(close: () => void): typeof Page {
  return function Frame({ title, bar, children }: ComponentProps<typeof Page>): VNode {
    const element = useRef<HTMLElement>(null);
    useLayoutEffect(() => {
      const field = element.current!.querySelector("textarea")!;
      field.focus({ preventScroll: true });
      field.setSelectionRange(field.value.length, field.value.length);
      element.current!.scrollIntoView({ block: "nearest" });
    }, []);
    return (
      <section ref={element} class="comment-form stack" aria-labelledby="comment-form-title">
        <div class="group-head">
          <h2 id="comment-form-title">{title}</h2>
          <Button kind="quiet" icon="close" label={common.close} onClick={close} />
        </div>
        {children}
        <div class="line">{bar}</div>
      </section>
    );
  };
}

export function CommentForm({ user, textNo, request, close }: CommentFormProps): VNode | null {
  const drafts = draftsOf(user);
  const origin = { comment: textNo };
  const draft = useMemo(() => new OpenDraft(drafts, idFor(origin), origin), []);
  const Frame = useMemo(() => frameWith(close), []);
  const { value } = draft;
  // One may say that this comment was put away.
  useLayoutEffect(() => dismissToasts("done"), []);
  // Another tab has sent it or discarded it.
  useLayoutEffect(() => void (value || close()), [value]);
  useLayoutEffect(() => () =>
    queueMicrotask(() => {
      const left = drafts.get(draft.id);
      if (!left || isBlank(left) || user.signal.aborted) return;
      const href = paths.draft(draft.id);
      // The text went away under someone who is typing, so they get a field to go on in.
      if (textsOf(user).gone.peek().has(textNo)) navigate(href);
      else toast(t.keptAsDraft, { link: { label: t.openDraft, href } });
    }), []);
  if (!value) return null;
  return (
    <Editor key={request} user={user} draft={draft} value={value} leave={close} Frame={Frame} />
  );
}
