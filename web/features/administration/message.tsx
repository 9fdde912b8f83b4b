import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useId } from "preact/hooks";
import { paths } from "../../core/paths.ts";
import { goBack } from "../../core/router.ts";
import {
  type MessageOfTheDay,
  readMessageOfTheDay,
  setMessageOfTheDay,
} from "../../data/administration.ts";
import type { User } from "../../data/user.ts";
import { asTyped } from "../../text/as_typed.ts";
import { asPosted } from "../../text/outgoing.ts";
import { Button } from "../../ui/button.tsx";
import type { ScreenProps } from "../../ui/feature.ts";
import { Field, Form } from "../../ui/form.tsx";
import { useFetched } from "../../ui/hooks.ts";
import { Loaded } from "../../ui/states.tsx";
import { toast } from "../../ui/toasts.tsx";
import { t } from "./texts.ts";

function Editor({ user, current }: { user: User; current: MessageOfTheDay | null }): VNode {
  const id = useId();
  const subject = useSignal(current?.subject ?? "");
  const body = useSignal(current ? asTyped(current) : "");

  async function set(message: MessageOfTheDay | null): Promise<void> {
    await setMessageOfTheDay(user, message);
    toast(message ? t.messageIsSet : t.messageIsRemoved);
    goBack(paths.administration);
  }

  return (
    <>
      <div class="card">
        <Form
          action={t.showToAll}
          onSubmit={() => set({ subject: subject.value, ...asPosted(body.value) })}
        >
          <p>{t.aboutMessage}</p>
          <Field label={t.subject} value={subject} required />
          <div class="field">
            <label for={id}>{t.body}</label>
            <textarea
              id={id}
              rows={6}
              value={body.value}
              onInput={({ currentTarget }) => body.value = currentTarget.value}
            />
          </div>
        </Form>
      </div>
      {current && (
        <div class="buttons">
          <Button icon="trash" onClick={() => set(null)}>{t.removeMessage}</Button>
        </div>
      )}
    </>
  );
}

export function MessageScreen({ user }: ScreenProps): VNode {
  const message = useFetched(user, () => readMessageOfTheDay(user));
  return <Loaded resource={message}>{(current) => <Editor user={user} current={current} />}
  </Loaded>;
}
