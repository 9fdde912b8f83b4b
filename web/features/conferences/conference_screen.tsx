import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { paths } from "../../core/paths.ts";
import { navigate } from "../../core/router.ts";
import { t as common } from "../../core/texts.ts";
import { workingConferenceOf } from "../../data/conferences.ts";
import { membershipsOf } from "../../data/memberships.ts";
import { mayOrganise, mayReadIn } from "../../data/rights.ts";
import { unreadOf } from "../../data/unread.ts";
import type { User } from "../../data/user.ts";
import type { Conference } from "../../sdk.ts";
import { Faqs, Lifetime, Notices } from "../../text/notices.tsx";
import { Presentation } from "../../text/presentation.tsx";
import { Avatar } from "../../ui/avatar.tsx";
import { Button } from "../../ui/button.tsx";
import { countText } from "../../ui/count_text.ts";
import type { ScreenProps } from "../../ui/feature.ts";
import { useConference, useKeys } from "../../ui/hooks.ts";
import { Group, Page } from "../../ui/page.tsx";
import { Empty, Loaded } from "../../ui/states.tsx";
import { toast } from "../../ui/toasts.tsx";
import { openOptions } from "./options.tsx";
import { t } from "./texts.ts";
import { ThreadList } from "./thread_list.tsx";

function Details({ user, conference }: { user: User; conference: Conference }): VNode {
  const { conf_no, name, type, supervisor, presentation } = conference;
  const memberships = membershipsOf(user);
  const membership = memberships.of(conf_no);
  const isActive = membership && !membership.type.invitation && !membership.type.passive;
  const isShut = !mayReadIn(user, conference);
  const unread = unreadOf(user).countIn(conf_no);
  useEffect(() => void (isActive && workingConferenceOf(user)(conf_no)), [isActive]);
  useKeys({ " ": Boolean(unread?.count) && (() => navigate(paths.read(conf_no))) });

  async function join(): Promise<void> {
    await memberships.join(conf_no);
    toast(t.joined(name));
  }

  const facts = [
    type.secret ? t.secret : type.rd_prot && t.closed,
    t.members(conference.no_of_members),
    isActive && t.priorityIs(membership.priority),
  ];
  return (
    <>
      <Notices user={user} confNo={conf_no} />
      <div class="card stack">
        <div class="line">
          <Avatar no={conf_no} name={name} kind={type.letterbox ? "person" : "conference"} />
          <p class="soft grow">{facts.filter(Boolean).join(" · ")}</p>
        </div>
        {presentation !== 0 && <Presentation user={user} textNo={presentation} />}
        <div class="wrap">
          {!isActive && !isShut && (
            <Button kind="primary" icon="plus" onClick={join}>
              {!membership ? t.join : membership.type.invitation ? t.accept : t.activate}
            </Button>
          )}
          {isActive && unread && unread.count > 0 && (
            <Button kind="primary" href={paths.read(conf_no)}>{t.read(countText(unread))}</Button>
          )}
          <Button icon="write" href={paths.write({ to: conf_no })}>
            {type.letterbox && conf_no !== user.person.pers_no ? t.writeLetter : t.write}
          </Button>
          {mayOrganise(user, conference) && (
            <Button icon="settings" href={paths.organise(conf_no)}>
              {type.letterbox ? t.settings : t.organise}
            </Button>
          )}
        </div>
        <Lifetime user={user} conference={conference} />
      </div>
      <Faqs user={user} conference={conference} />
      {!isShut
        ? (
          <Group title={t.threads}>
            <ThreadList user={user} confNo={conf_no} />
          </Group>
        )
        : type.letterbox
        ? (
          <Empty icon="letter" title={t.letterboxOf} text={t.letterboxText}>
            <Button href={paths.person(conf_no)}>{t.showPerson}</Button>
          </Empty>
        )
        : <Empty icon="lock" title={t.isClosed} text={t.isClosedText(supervisor?.name)} />}
    </>
  );
}

export function ConferenceScreen({ user, no: conf_no }: ScreenProps): VNode {
  const memberships = membershipsOf(user);
  const status = useConference(user, conf_no);
  const conference = status.value.value;
  const title = conf_no === user.person.pers_no ? common.letterbox : conference?.name;
  const options = conference && (
    <Button
      icon="more"
      label={t.options}
      onClick={() => openOptions(user, conference)}
    />
  );
  return (
    <Page title={title ?? common.conference} back={paths.conferences} actions={options}>
      <Loaded resource={status}>
        {(value) => (
          <Loaded resource={memberships.all}>
            {() => <Details user={user} conference={value} />}
          </Loaded>
        )}
      </Loaded>
    </Page>
  );
}
