// The forms for a conference's name, readers, writers, comments and lifetime.

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { PlainError } from "../../core/errors.ts";
import { t as common } from "../../core/texts.ts";
import { FOR_GOOD } from "../../data/notices.ts";
import { readAsOrganiser } from "../../data/organising.ts";
import type { Conference, ConferenceName } from "../../sdk.ts";
import { audienceOf } from "../../text/audience.ts";
import { spanOf } from "../../text/notice_texts.ts";
import { Choices } from "../../ui/choices.tsx";
import { ConferenceField } from "../../ui/conference_field.tsx";
import { Field, Form } from "../../ui/form.tsx";
import { type PartProps, save } from "./part.ts";
import { t } from "./texts.ts";

export function numberOf(picked: ConferenceName | undefined): number {
  if (!picked) throw new PlainError(t.pickOne);
  return picked.conf_no;
}

export function NameForm(props: PartProps): VNode {
  const name = useSignal(props.conference.name);
  return (
    <div class="card">
      <Form action={common.save} onSubmit={() => save(props, { name: name.value.trim() })}>
        <Field
          label={t.parts.name}
          hint={t.nameHint}
          value={name}
          autocomplete="off"
          isLatin1
          required
        />
      </Form>
    </div>
  );
}

const ACCESSES = ["open", "closed", "secret"] as const;
type Access = typeof ACCESSES[number];

export const accessOf = ({ type }: Conference): Access =>
  type.secret ? "secret" : type.rd_prot ? "closed" : "open";

export function AccessForm(props: PartProps): VNode {
  const { conference } = props;
  const access = useSignal(accessOf(conference));

  function submit(): Promise<void> {
    const to = access.value;
    const type = { rd_prot: to === "open" ? 0 : 1, secret: to === "secret" ? 1 : 0 } as const;
    return save(
      props,
      { type },
      (now) =>
        ACCESSES.indexOf(to) < ACCESSES.indexOf(accessOf(now)) && {
          title: to === "open" ? t.openQuestion(now.name) : t.revealQuestion(now.name),
          text: to === "open" ? t.openWarning : t.revealWarning,
          action: to === "open" ? t.openIt : t.revealIt,
          isDangerous: true,
        },
    );
  }

  const isNarrowed = ACCESSES.indexOf(access.value) > ACCESSES.indexOf(accessOf(conference));
  return (
    <div class="card">
      <Form action={common.save} onSubmit={submit}>
        <Choices
          label={t.parts.access}
          value={access}
          choices={ACCESSES.map((it) => [it, t.access[it], t.accessHints[it]])}
        />
        {isNarrowed && (
          <p>
            {t.membersStay(conference.no_of_members)}{" "}
            {access.value === "secret" && !conference.type.secret && t.postedStays}
          </p>
        )}
      </Form>
    </div>
  );
}

const WRITERS = ["all", "members", "organiser", "others"] as const;
type Writers = typeof WRITERS[number];

export function writersOf({ conf_no, supervisor, permitted_submitters }: Conference): Writers {
  const group = permitted_submitters?.conf_no;
  if (!group) return "all";
  return group === conf_no ? "members" : group === supervisor?.conf_no ? "organiser" : "others";
}

export function WritersForm(props: PartProps): VNode {
  const { user, conference } = props;
  const { conf_no, supervisor, super_conf, permitted_submitters } = conference;
  const writers = useSignal(writersOf(conference));
  const others = useSignal(writers.value === "others" ? permitted_submitters! : undefined);

  function submit(): Promise<void> {
    const known = { all: 0, members: conf_no, organiser: supervisor?.conf_no, others: undefined };
    return save(props, { permitted_submitters: known[writers.value] ?? numberOf(others.value) });
  }

  const isPassedOn = super_conf && super_conf.conf_no !== conf_no;
  return (
    <div class="card">
      <Form action={common.save} onSubmit={submit}>
        <Choices
          label={t.parts.writers}
          value={writers}
          choices={WRITERS.filter((it) => it !== "organiser" || supervisor).map((it) => [
            it,
            t.writers[it],
            it === "members" && !conference.type.rd_prot ? t.anyoneMayJoin : undefined,
          ])}
        />
        {writers.value === "others" && (
          <ConferenceField user={user} label={common.conference} picked={others} except={conf_no} />
        )}
        {writers.value !== "all" && (
          <p>{isPassedOn ? t.othersGoTo(super_conf.name) : t.othersAreRefused}</p>
        )}
      </Form>
    </div>
  );
}

export function CommentsForm(props: PartProps): VNode {
  const { user, conference: { conf_no, type, super_conf } } = props;
  const place = useSignal(type.original && super_conf || undefined);
  const goElsewhere = useSignal(place.value !== undefined);

  function submit(): Promise<void> {
    if (!goElsewhere.value) return save(props, { type: { original: 0 } });
    const to = numberOf(place.value);
    return save(
      props,
      { type: { original: 1 }, super_conf: to },
      async (now) =>
        now.type.rd_prot === 1 && {
          title: t.commentsQuestion(place.value!.name),
          text: `${t.commentsWarning(now.name)} ${audienceOf(await readAsOrganiser(user, to))}`,
          action: t.sendThere,
          isDangerous: true,
        },
    );
  }

  return (
    <div class="card">
      <Form action={common.save} onSubmit={submit}>
        <Choices
          label={t.parts.comments}
          value={goElsewhere}
          choices={[[false, t.here], [true, t.elsewhere, t.elsewhereHint]]}
        />
        {goElsewhere.value && (
          <ConferenceField user={user} label={common.conference} picked={place} except={conf_no} />
        )}
      </Form>
    </div>
  );
}

export const lifetimeWords = (days: number): string => days >= FOR_GOOD ? t.forGood : spanOf(days);

export function LifetimeForm(props: PartProps): VNode {
  const { nice } = props.conference;
  const isForGood = useSignal(nice >= FOR_GOOD);
  const days = useSignal(String(isForGood.value ? 365 : nice));

  function submit(): Promise<void> {
    const wanted = isForGood.value ? Math.max(FOR_GOOD, nice) : Number(days.value);
    return save(props, { nice: wanted }, (now) =>
      wanted < Math.min(now.nice, FOR_GOOD) && {
        title: t.shortenQuestion(spanOf(wanted)),
        text: t.shortenWarning(now.name, spanOf(wanted)),
        action: t.shorten,
        isDangerous: true,
      });
  }

  return (
    <div class="card">
      <Form action={common.save} onSubmit={submit}>
        <Choices
          label={t.parts.lifetime}
          value={isForGood}
          choices={[[true, t.forGood, t.forGoodHint], [false, t.forAWhile, t.forAWhileHint]]}
        />
        {!isForGood.value && (
          <Field label={t.days} type="number" value={days} min={1} max={FOR_GOOD} required />
        )}
      </Form>
    </div>
  );
}
