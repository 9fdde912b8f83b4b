import type { VNode } from "preact";
import { translate } from "../core/language.ts";
import { paths } from "../core/paths.ts";
import { useFirstFocus } from "../ui/first_focus.ts";
import { LinkField } from "../ui/link_field.tsx";
import type { TextFormProps } from "./actions.tsx";

const t = translate({
  en: { link: "Link", hint: "It works for those who may read the text, once they log in." },
  sv: { link: "Länk", hint: "Den fungerar för dem som får läsa inlägget, när de har loggat in." },
});

export function LinkForm({ text, close }: TextFormProps): VNode {
  const path = paths.text(text.text_no);
  useFirstFocus(".primary");
  return <LinkField label={t.link} path={path} hint={t.hint} rows={2} onDone={close} />;
}
