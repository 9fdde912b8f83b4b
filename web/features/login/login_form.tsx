import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { PlainError } from "../../core/errors.ts";
import { outsideLatin1 } from "../../core/format.ts";
import { logIn, withoutLogin } from "../../core/login.ts";
import { findNames, type FoundName } from "../../core/names.ts";
import { t as common } from "../../core/texts.ts";
import { HttpkomError } from "../../sdk.ts";
import { Field, Form } from "../../ui/form.tsx";
import { NamePicker } from "../../ui/name_picker.tsx";
import { t } from "./texts.ts";

const MOST_NAMED = 5;

const findPersons = async (typed: string, signal?: AbortSignal): Promise<FoundName[]> =>
  typed ? await withoutLogin((session) => findNames(session, typed, ["person"], { signal })) : [];

/** Says why a name gave no login, if it is the name that is at fault. */
async function explainName(error: unknown, typed: string): Promise<never> {
  if (!(error instanceof HttpkomError) || error.refusal || error.status >= 402) throw error;
  const names = (await findPersons(typed)).map(({ name }) => name);
  if (names.length === 1) throw error;
  const shown = names.length > MOST_NAMED ? [...names.slice(0, MOST_NAMED), "…"] : names;
  throw new PlainError(names.length === 0 ? t.nobody(typed) : t.several(shown));
}

export function LoginForm(): VNode {
  const name = useSignal("");
  const password = useSignal("");
  const picked = useRef<FoundName | undefined>(undefined);

  async function submit(): Promise<void> {
    const pers_name = name.value.trim();
    const passwd = password.value;
    if (!pers_name) throw new PlainError(t.needsName);
    if (outsideLatin1(passwd).length > 0) throw new PlainError(common.refusals.InvalidPassword);
    const pers_no = picked.current?.name === name.value && picked.current.conf_no;
    await logIn(pers_no ? { pers_no, passwd } : { pers_name, passwd })
      .catch((error) => explainName(error, pers_name));
  }

  return (
    <Form action={t.logIn} onSubmit={submit}>
      <NamePicker
        label={t.name}
        placeholder={t.namePlaceholder}
        text={name}
        find={findPersons}
        autocomplete="username"
        isOptional
        onPick={(found) => {
          picked.current = found;
          name.value = found.name;
          const field = document.querySelector<HTMLInputElement>("input[type=password]")!;
          field.focus();
          field.select();
        }}
      />
      <Field label={t.password} value={password} type="password" autocomplete="current-password" />
    </Form>
  );
}
