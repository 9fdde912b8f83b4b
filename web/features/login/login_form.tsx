import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { hasErrorName, PlainError } from "../../core/errors.ts";
import { outsideLatin1 } from "../../core/format.ts";
import { t as common } from "../../core/texts.ts";
import { findPersons } from "../../data/account.ts";
import { logIn } from "../../data/login.ts";
import type { FoundName } from "../../data/names.ts";
import { Checkbox, Field, Form } from "../../ui/form.tsx";
import { NamePicker } from "../../ui/name_picker.tsx";
import { t } from "./texts.ts";

const MOST_NAMED = 5;

/** The one person whose name has what was typed in it, if it is the name that gave no login. */
async function findMeant(error: unknown, typed: string): Promise<number> {
  if (!hasErrorName(error, "name-not-found", "name-ambiguous", "not-latin1")) throw error;
  const found = await findPersons(typed);
  if (found.length === 1) return found[0].conf_no;
  const names = found.map(({ name }) => name);
  const shown = names.length > MOST_NAMED ? [...names.slice(0, MOST_NAMED), "…"] : names;
  throw new PlainError(names.length === 0 ? t.nobody(typed) : t.several(shown));
}

export function LoginForm(): VNode {
  const name = useSignal("");
  const password = useSignal("");
  const isShared = useSignal(false);
  const picked = useRef<FoundName | undefined>(undefined);

  async function submit(): Promise<void> {
    const pers_name = name.value.trim();
    const passwd = password.value;
    if (!pers_name) throw new PlainError(t.needsName);
    if (outsideLatin1(passwd).length > 0) throw new PlainError(common.refusals.InvalidPassword);
    const pers_no = picked.current?.name === name.value && picked.current.conf_no;
    await logIn(pers_no ? { pers_no, passwd } : { pers_name, passwd }, isShared.value)
      .catch(async (error) =>
        logIn({ pers_no: await findMeant(error, pers_name), passwd }, isShared.value)
      );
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
      <Checkbox
        label={t.isShared}
        hint={isShared.value ? t.isSharedHint : undefined}
        checked={isShared.value}
        onChange={(checked) => isShared.value = checked}
      />
    </Form>
  );
}
