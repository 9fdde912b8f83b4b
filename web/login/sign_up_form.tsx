import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { isRefusal, PlainError } from "../core/errors.ts";
import { logIn, withoutLogin } from "../core/login.ts";
import { paths } from "../core/paths.ts";
import { navigate } from "../core/router.ts";
import type { PersonName } from "../sdk.ts";
import { Field, Form } from "../ui/form.tsx";
import { t } from "./texts.ts";

export function SignUpForm(): VNode {
  const name = useSignal("");
  const password = useSignal("");
  const repeated = useSignal("");
  // If only the login fails, a second try must not find the name taken.
  const created = useRef<PersonName | undefined>(undefined);

  async function submit(): Promise<void> {
    const person = { name: name.value.trim(), passwd: password.value };
    if (person.passwd !== repeated.value) throw new PlainError(t.differ);
    if (created.current?.pers_name !== person.name) {
      created.current = await withoutLogin((session) => session.createPerson(person))
        .catch((error) => {
          const isClosed = isRefusal(error, "LoginFirst", "PermissionDenied");
          throw isClosed ? new PlainError(t.signUpClosed) : error;
        });
    }
    await logIn({ pers_no: created.current.pers_no, passwd: person.passwd });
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
