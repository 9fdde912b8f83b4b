import type { Signal } from "@preact/signals";
import type { VNode } from "preact";
import { Field } from "../../ui/form.tsx";
import { t } from "./texts.ts";

/** The server sets another person's password only for an administrator who gives their own. */
export function OwnPassword({ value }: { value: Signal<string> }): VNode {
  return (
    <Field
      label={t.ownPassword}
      value={value}
      type="password"
      autocomplete="current-password"
      isLatin1
    />
  );
}
