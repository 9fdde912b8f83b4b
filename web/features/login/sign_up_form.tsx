import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { hasErrorName, isRefusal, PlainError } from "../../core/errors.ts";
import { paths } from "../../core/paths.ts";
import { asSent } from "../../core/punctuation.ts";
import { navigate } from "../../core/router.ts";
import { t as common } from "../../core/texts.ts";
import { createPerson, keepLetters } from "../../data/account.ts";
import { logIn } from "../../data/login.ts";
import { Field, Form } from "../../ui/form.tsx";
import { t } from "./texts.ts";

export function SignUpForm(): VNode {
  const name = useSignal("");
  const password = useSignal("");
  const repeated = useSignal("");
  // If a reply is lost, or only the login fails, a second try must not find the name taken.
  const maybeCreated = useRef("");

  async function submit(): Promise<void> {
    const person = { name: asSent(name.value), passwd: password.value };
    if (person.passwd !== repeated.value) throw new PlainError(t.differ);
    const created = await createPerson(person).catch((error) => {
      if (error.mayHaveHappened) maybeCreated.current = person.name;
      const isTaken = isRefusal(error, "ConferenceExists", "PersonExists");
      if (isTaken && maybeCreated.current === person.name) return undefined;
      const isClosed = hasErrorName(error, "sign-up-closed") ||
        isRefusal(error, "LoginFirst", "PermissionDenied");
      throw isClosed ? new PlainError(t.signUpClosed) : error;
    });
    maybeCreated.current = person.name;
    const who = created ? { pers_no: created.pers_no } : { pers_name: person.name };
    await logIn({ ...who, passwd: person.passwd }).catch((error) => {
      const isAnothers = !created && isRefusal(error, "InvalidPassword");
      throw isAnothers ? new PlainError(common.refusals.PersonExists) : error;
    });
    keepLetters();
    navigate(paths.allConferences, { replace: true });
  }

  const secret = { type: "password", autocomplete: "new-password", required: true } as const;
  return (
    <Form action={t.signUp} onSubmit={submit}>
      <Field
        label={t.name}
        hint={t.signUpName}
        value={name}
        autocomplete="username"
        isLatin1
        required
      />
      <Field {...secret} label={t.password} hint={t.signUpPassword} value={password} isLatin1 />
      <Field {...secret} label={t.repeat} value={repeated} />
    </Form>
  );
}
