import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { t as common } from "../core/texts.ts";
import { addRemark } from "../data/remarks.ts";
import { Field, Form } from "../ui/form.tsx";
import type { TextFormProps } from "./actions.tsx";
import { t } from "./texts.ts";

export function RemarkForm({ user, text, close }: TextFormProps): VNode {
  const remark = useSignal("");

  function send(): void {
    if (remark.value.trim()) addRemark(user, text, remark.value.trim());
    close();
  }

  return (
    <Form action={common.send} onSubmit={send}>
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
