import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { ignoring, PlainError } from "../../core/errors.ts";
import { t as common } from "../../core/texts.ts";
import { notesOf } from "../../data/notices.ts";
import { readAsOrganiser, setRedirect } from "../../data/organising.ts";
import type { ConferenceName } from "../../sdk.ts";
import { Choices } from "../../ui/choices.tsx";
import { ConferenceField } from "../../ui/conference_field.tsx";
import { Field, Form } from "../../ui/form.tsx";
import { useFetched } from "../../ui/hooks.ts";
import { Loaded } from "../../ui/states.tsx";
import { finish, type PartProps } from "./part.ts";
import { numberOf } from "./settings.tsx";
import { t } from "./texts.ts";

function Fields(
  { user, conference, now }: PartProps & { now: ConferenceName | string | null },
): VNode {
  const kind = useSignal(!now ? "none" : typeof now === "string" ? "mail" : "kom");
  const address = useSignal(typeof now === "string" ? now : "");
  const picked = useSignal(typeof now === "object" && now || undefined);

  function target(): number | string | undefined {
    if (kind.value !== "mail") return kind.value === "kom" ? numberOf(picked.value) : undefined;
    const typed = address.value.trim().replace(/^mailto:/i, "");
    if (!/^[^\s@]+@[^\s@]+$/.test(typed)) throw new PlainError(t.notAnAddress);
    return typed;
  }

  async function submit(): Promise<void> {
    await setRedirect(user, conference.conf_no, target());
    finish(conference);
  }

  return (
    <div class="card">
      <Form action={common.save} onSubmit={submit}>
        <p>{t.aboutRedirect}</p>
        <Choices
          label={t.parts.redirect}
          value={kind}
          choices={[["none", t.off], ["mail", t.toMail], ["kom", t.toKom]]}
        />
        {kind.value === "mail" && (
          <Field label={t.address} value={address} autocomplete="email" required />
        )}
        {kind.value === "kom" && (
          <ConferenceField
            user={user}
            label={t.personOrConference}
            picked={picked}
            kinds={["person", "conference"]}
            except={conference.conf_no}
          />
        )}
      </Form>
    </div>
  );
}

export function RedirectForm(props: PartProps): VNode {
  const { redirect } = notesOf(props.conference);
  const now = useFetched(
    props.user,
    async () =>
      (typeof redirect === "number"
        ? await readAsOrganiser(props.user, redirect).catch(ignoring("UndefinedConference"))
        : redirect) ?? null,
  );
  return <Loaded resource={now}>{(now) => <Fields {...props} now={now} />}</Loaded>;
}
