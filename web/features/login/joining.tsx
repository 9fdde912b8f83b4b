// Signing up, with or without an invitation, and choosing a password by a link.

import { useSignal } from "@preact/signals";
import type { ComponentChildren, VNode } from "preact";
import { useMemo } from "preact/hooks";
import { hasErrorName, PlainError } from "../../core/errors.ts";
import { paths } from "../../core/paths.ts";
import { asSent } from "../../core/punctuation.ts";
import { navigate } from "../../core/router.ts";
import { keepLetters, readSignUpMode } from "../../data/account.ts";
import { checkToken, Entrance, hasStartConferences } from "../../data/joining.ts";
import type { PersonName } from "../../sdk.ts";
import { Field, Form } from "../../ui/form.tsx";
import { useFetched } from "../../ui/hooks.ts";
import { Empty, Loaded } from "../../ui/states.tsx";
import { t } from "./joining_texts.ts";

function inPlainWords(error: unknown): never {
  if (hasErrorName(error, "bad-token")) throw new PlainError(`${t.deadLink} ${t.askForLink}`);
  throw hasErrorName(error, "sign-up-closed") ? new PlainError(t.closed) : error;
}

interface PasswordFormProps {
  action: string;
  onSubmit(passwd: string): Promise<void>;
  children: ComponentChildren;
}

function PasswordForm({ action, onSubmit, children }: PasswordFormProps): VNode {
  const password = useSignal("");
  const repeated = useSignal("");

  async function submit(): Promise<void> {
    if (password.value !== repeated.value) throw new PlainError(t.differ);
    await onSubmit(password.value).catch(inPlainWords);
  }

  const secret = { type: "password", autocomplete: "new-password", required: true } as const;
  return (
    <Form action={action} onSubmit={submit}>
      {children}
      <Field {...secret} label={t.password} hint={t.passwordHint} value={password} isLatin1 />
      <Field {...secret} label={t.repeat} value={repeated} />
    </Form>
  );
}

function SignUpForm({ invitation, isFirst }: { invitation?: string; isFirst?: boolean }): VNode {
  const name = useSignal("");
  const entrance = useMemo(() => new Entrance(), []);

  async function submit(passwd: string): Promise<void> {
    const start = isFirst
      ? paths.invitations
      : await hasStartConferences()
      ? paths.home
      : paths.allConferences;
    await entrance.signUp({ name: asSent(name.value), passwd, invitation });
    keepLetters();
    navigate(start, { replace: true });
  }

  return (
    <PasswordForm action={t.signUp} onSubmit={submit}>
      {invitation && <p>{isFirst ? t.becomesAdministrator : t.isInvited}</p>}
      <Field
        label={t.name}
        hint={t.nameHint}
        value={name}
        autocomplete="username"
        isLatin1
        required
      />
    </PasswordForm>
  );
}

function ResetForm({ token, person }: { token: string; person: PersonName }): VNode {
  const entrance = useMemo(() => new Entrance(), []);

  async function submit(passwd: string): Promise<void> {
    await entrance.reset(token, person.pers_no, passwd);
    navigate(paths.home, { replace: true });
  }

  return (
    <PasswordForm action={t.setPassword} onSubmit={submit}>
      <p>{t.choosePassword(person.pers_name)}</p>
      {/* A password manager stores the password under this name. */}
      <input hidden readOnly autocomplete="username" value={person.pers_name} />
    </PasswordForm>
  );
}

function ByLink({ token }: { token: string }): VNode {
  const use = useFetched(token, () => checkToken(token).catch(inPlainWords));
  return (
    <Loaded resource={use}>
      {(use) =>
        !use
          ? <Empty icon="alert" title={t.deadLink} text={t.askForLink} />
          : use.person
          ? <ResetForm token={token} person={use.person} />
          : <SignUpForm invitation={token} isFirst={use.kind === "administrator"} />}
    </Loaded>
  );
}

function Uninvited(): VNode {
  const mode = useFetched(null, readSignUpMode);
  return (
    <Loaded resource={mode}>
      {(mode) =>
        mode === "open"
          ? <SignUpForm />
          : <Empty icon="lock" title={mode === "invite" ? t.needsInvitation : t.closed} />}
    </Loaded>
  );
}

export function Joining({ token }: { token: string | undefined }): VNode {
  return token === undefined ? <Uninvited /> : <ByLink token={token} />;
}
