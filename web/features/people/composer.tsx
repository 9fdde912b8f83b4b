import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { outsideLatin1 } from "../../core/format.ts";
import { asSent } from "../../core/punctuation.ts";
import { t as common } from "../../core/texts.ts";
import { inboxOf, type Party } from "../../data/messages.ts";
import type { User } from "../../data/user.ts";
import { Button } from "../../ui/button.tsx";
import { confirm } from "../../ui/dialogs.tsx";
import { keyOf } from "../../ui/keys.ts";
import { t } from "./texts.ts";

/** The field at the bottom of a conversation. `party` is missing until its name is known. */
export function Composer({ user, no, party }: { user: User; no: number; party?: Party }): VNode {
  const inbox = inboxOf(user);
  const field = useRef<HTMLTextAreaElement>(null);
  const typed = inbox.typed.get(no) ?? "";
  const text = asSent(typed);
  const unfit = outsideLatin1(text);
  const canSend = party && text !== "" && unfit.length === 0;

  useLayoutEffect(() => {
    const element = field.current!;
    element.style.height = "0";
    element.style.height = `${element.scrollHeight + 2}px`;
  }, [typed]);

  async function send(event: Event): Promise<void> {
    event.preventDefault();
    // Read afresh, since a second press may come before the screen is drawn again.
    if (!canSend || inbox.typed.get(no) !== typed) return;
    const question = { title: t.toEveryone, text: t.toEveryoneText, action: common.send };
    if (no === 0 && !await confirm(question)) return;
    inbox.typed.delete(no);
    inbox.send(party, text);
    field.current?.focus();
  }

  return (
    <form class="message-composer" onSubmit={send}>
      <small id="message-problem" class="problem" aria-live="polite">
        {unfit.length > 0 && common.cannotStore(unfit)}
      </small>
      <textarea
        ref={field}
        rows={1}
        aria-label={t.message}
        aria-invalid={unfit.length > 0}
        aria-describedby="message-problem"
        placeholder={t.message}
        enterkeyhint="send"
        autofocus={matchMedia("(hover: hover)").matches}
        value={typed}
        onInput={({ currentTarget: { value } }) => inbox.typed.set(no, value || undefined)}
        onKeyDown={(event) => keyOf(event) === "Enter" && !event.shiftKey && send(event)}
      />
      <Button kind="primary" icon="send" label={common.send} submits disabled={!canSend} />
    </form>
  );
}
