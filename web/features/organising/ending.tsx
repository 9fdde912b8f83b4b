// The two ways to stop being a conference's organiser.

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { paths } from "../../core/paths.ts";
import { navigate } from "../../core/router.ts";
import { changeConference, deleteConference, readAsOrganiser } from "../../data/organising.ts";
import { isAdministrator } from "../../data/rights.ts";
import type { ConferenceName } from "../../sdk.ts";
import { ConferenceField } from "../../ui/conference_field.tsx";
import { confirm } from "../../ui/dialogs.tsx";
import { Form } from "../../ui/form.tsx";
import { toast } from "../../ui/toasts.tsx";
import { finish, type PartProps } from "./part.ts";
import { numberOf, writersOf } from "./settings.tsx";
import { t } from "./texts.ts";

export function HandOver({ user, conference }: PartProps): VNode {
  const picked = useSignal<ConferenceName | undefined>(undefined);

  async function submit(): Promise<void> {
    const [heir, now] = await Promise.all(
      [numberOf(picked.value), conference.conf_no].map((no) => readAsOrganiser(user, no)),
    );
    const { letterbox, rd_prot } = heir.type;
    const text = [
      letterbox ? t.personGets(heir.name) : t.membersGet(heir.name, heir.no_of_members),
      !letterbox && !rd_prot && t.heirIsOpen(heir.name),
      !isAdministrator(user) && t.noWayBack,
    ].filter(Boolean).join(" ");
    const title = t.handOverQuestion(now.name, heir.name);
    if (!await confirm({ title, text, action: t.handOver, isDangerous: true })) return;
    // The old organiser would otherwise go on getting what others may not write here.
    const old = now.supervisor?.conf_no;
    const followsOrganiser = old && now.super_conf?.conf_no === old && letterbox &&
      !now.type.original;
    await changeConference(user, now.conf_no, {
      supervisor: heir.conf_no,
      ...followsOrganiser ? { super_conf: heir.conf_no } : {},
      ...writersOf(now) === "organiser" ? { permitted_submitters: heir.conf_no } : {},
    });
    const said = t.handedOver(now.name, heir.name);
    if (isAdministrator(user)) return finish(now, said);
    toast(said);
    navigate(now.type.secret ? paths.conferences : paths.conference(now.conf_no), {
      replace: true,
    });
  }

  return (
    <div class="card">
      <Form action={t.handOver} onSubmit={submit}>
        <p>{t.aboutHandOver}</p>
        <ConferenceField
          user={user}
          label={t.newOrganiser}
          picked={picked}
          kinds={["person", "conference"]}
          except={conference.supervisor?.conf_no}
        />
      </Form>
    </div>
  );
}

export function Deletion({ user, conference }: PartProps): VNode {
  async function submit(): Promise<void> {
    const { conf_no, name, no_of_members } = await readAsOrganiser(user, conference.conf_no);
    const question = { title: t.deleteQuestion(name), text: t.deleteWarning(no_of_members) };
    if (!await confirm({ ...question, action: t.deleteForGood, isDangerous: true })) return;
    await deleteConference(user, conf_no);
    toast(t.deleted(name));
    navigate(paths.conferences, { replace: true });
  }
  return (
    <div class="card">
      <Form action={t.parts.delete} onSubmit={submit} isDangerous>
        <p>{t.deleteWarning(conference.no_of_members)}</p>
        <p>{t.insteadOfDeleting}</p>
      </Form>
    </div>
  );
}
