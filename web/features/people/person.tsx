import type { VNode } from "preact";
import { formatNumber } from "../../core/format.ts";
import { locale } from "../../core/language.ts";
import { paths } from "../../core/paths.ts";
import { readPerson } from "../../data/people.ts";
import { isAdministrator, mayResetPasswordOf } from "../../data/rights.ts";
import type { User } from "../../data/user.ts";
import type { Person } from "../../sdk.ts";
import { Notices } from "../../text/notices.tsx";
import { Presentation } from "../../text/presentation.tsx";
import { Avatar } from "../../ui/avatar.tsx";
import { Button } from "../../ui/button.tsx";
import type { ScreenProps } from "../../ui/feature.ts";
import { useResource } from "../../ui/hooks.ts";
import { Group, Page } from "../../ui/page.tsx";
import { Links } from "../../ui/rows.tsx";
import { Loaded } from "../../ui/states.tsx";
import { Time } from "../../ui/time.tsx";
import { describeIdleness, useWhoIsOn } from "./presence.ts";
import { t } from "./texts.ts";

function Details({ user, person }: { user: User; person: Person }): VNode {
  const { pers_no, pers_name } = person;
  const presence = useWhoIsOn(user).value.value?.find((on) => on.person.pers_no === pers_no);
  const isOwn = pers_no === user.person.pers_no;
  return (
    <>
      <div class="card stack">
        <div class="line profile">
          <Avatar no={pers_no} name={pers_name} />
          <div class="grow">
            <h2>{pers_name}</h2>
            <small>
              {presence ? `${t.isOn} · ${describeIdleness(presence)}` : (
                <>
                  {t.lastOn} <Time at={person.last_login} />
                </>
              )}
            </small>
          </div>
        </div>
        <div class="wrap">
          {isOwn
            ? (
              <Button kind="primary" icon="write" href={paths.write({ presentation: pers_no })}>
                {person.presentation ? t.changePresentation : t.writePresentation}
              </Button>
            )
            : (
              <>
                <Button kind="primary" icon="letter" href={paths.write({ to: pers_no })}>
                  {t.letter}
                </Button>
                <Button icon="message" href={paths.conversation(pers_no)}>{t.message}</Button>
              </>
            )}
        </div>
      </div>
      <Notices user={user} confNo={pers_no} />
      <Group title={t.presentation}>
        <div class="card">
          {person.presentation
            ? <Presentation user={user} textNo={person.presentation} />
            : <p class="soft">{t.noPresentation}</p>}
        </div>
      </Group>
      <dl class="card facts">
        <div>
          <dt>{t.joined}</dt>
          <dd>
            {new Date(person.creation_time).toLocaleDateString(locale, { dateStyle: "medium" })}
          </dd>
        </div>
        <div>
          <dt>{t.textsWritten}</dt>
          <dd>{formatNumber(person.created_texts)}</dd>
        </div>
        <div>
          <dt>{t.number}</dt>
          <dd>{pers_no}</dd>
        </div>
      </dl>
      {isAdministrator(user) && (
        <Links
          links={[
            mayResetPasswordOf(user, pers_no) &&
            ["key", t.makePasswordLink, paths.passwordLink(pers_no)],
            ["settings", t.manage, paths.accountOf(pers_no)],
          ]}
        />
      )}
    </>
  );
}

export function PersonScreen({ user, no }: ScreenProps): VNode {
  const person = useResource(user, ["person", no], () => readPerson(user, no), `conference ${no}`);
  return (
    <Page
      title={t.person}
      back={paths.people}
      actions={
        <Button kind="quiet" icon="search" href={paths.search({ author: no })}>{t.texts}</Button>
      }
    >
      <Loaded resource={person}>{(person) => <Details user={user} person={person} />}</Loaded>
    </Page>
  );
}
