import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { isRefusal, PlainError } from "../../core/errors.ts";
import { paths } from "../../core/paths.ts";
import { goBack } from "../../core/router.ts";
import { setPassword } from "../../data/account.ts";
import type { ScreenProps } from "../../ui/feature.ts";
import { Field, Form } from "../../ui/form.tsx";
import { Page } from "../../ui/page.tsx";
import { toast } from "../../ui/toasts.tsx";
import { t } from "./texts.ts";

const beginning = (password: string): string => password.normalize().slice(0, 8);

/** The server looks at no more of a password than this: 7 bits of each, so å is the same as e. */
const counted = (password: string): string =>
  [...beginning(password).padEnd(8, "\0")].map((letter) => letter.charCodeAt(0) & 0x7f).join();

export function PasswordScreen({ user }: ScreenProps): VNode {
  const current = useSignal("");
  const chosen = useSignal("");
  const repeated = useSignal("");

  async function change(): Promise<void> {
    if (chosen.value !== repeated.value) throw new PlainError(t.passwordsDiffer);
    if (counted(chosen.value) === counted(current.value)) {
      const isSame = beginning(chosen.value) === beginning(current.value);
      throw new PlainError(isSame ? t.sameBeginning : t.sameToServer);
    }
    try {
      await setPassword(user, current.value, chosen.value);
    } catch (error) {
      throw isRefusal(error, "InvalidPassword") ? new PlainError(t.wrongPassword) : error;
    }
    toast(t.passwordChanged);
    goBack(paths.account);
  }

  const asNew = {
    type: "password",
    autocomplete: "new-password",
    required: true,
    isLatin1: true,
  } as const;
  return (
    <Page title={t.changePassword} back={paths.account}>
      <div class="card">
        <Form action={t.changePassword} onSubmit={change}>
          {/* It tells a password manager whose password this is. */}
          <input hidden readOnly autocomplete="username" value={user.person.pers_name} />
          <Field
            label={t.currentPassword}
            value={current}
            type="password"
            autocomplete="current-password"
            isLatin1
            autofocus
          />
          <Field label={t.newPassword} value={chosen} hint={t.eightCount} {...asNew} />
          <Field label={t.repeatPassword} value={repeated} {...asNew} />
        </Form>
      </div>
    </Page>
  );
}
