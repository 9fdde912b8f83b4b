import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { isRefusal, PlainError } from "../../core/errors.ts";
import { translate } from "../../core/language.ts";
import { paths } from "../../core/paths.ts";
import { goBack } from "../../core/router.ts";
import { changeName } from "../../data/own_name.ts";
import type { ScreenProps } from "../../ui/feature.ts";
import { Field, Form } from "../../ui/form.tsx";
import { Page } from "../../ui/page.tsx";
import { toast } from "../../ui/toasts.tsx";

const t = translate({
  en: {
    title: "Change your name",
    action: "Change the name",
    name: "Name",
    hint: "You log in with the new name, and it is shown on your old texts too.",
    changed: (name: string): string => `You are now ${name}.`,
    notAllowed: "You may not change your name on this server. Ask an administrator.",
  },
  sv: {
    title: "Ändra ditt namn",
    action: "Ändra namnet",
    name: "Namn",
    hint: "Du loggar in med det nya namnet, och det visas även på dina gamla inlägg.",
    changed: (name) => `Du heter nu ${name}.`,
    notAllowed: "Du får inte ändra ditt namn på den här servern. Fråga en administratör.",
  },
});

export function NameScreen({ user }: ScreenProps): VNode {
  const name = useSignal(user.person.pers_name);

  async function change(): Promise<void> {
    await changeName(user, name.value).catch((error) => {
      throw isRefusal(error, "PermissionDenied") ? new PlainError(t.notAllowed) : error;
    });
    toast(t.changed(user.person.pers_name));
    goBack(paths.account);
  }

  return (
    <Page title={t.title} back={paths.account}>
      <div class="card">
        <Form action={t.action} onSubmit={change}>
          <Field label={t.name} value={name} hint={t.hint} isLatin1 required autofocus />
        </Form>
      </div>
    </Page>
  );
}
