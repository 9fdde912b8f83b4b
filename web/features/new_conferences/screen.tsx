import type { VNode } from "preact";
import { useEffect, useLayoutEffect } from "preact/hooks";
import { fullTime, shortTime } from "../../core/format.ts";
import { translate } from "../../core/language.ts";
import { Resource } from "../../core/loading.ts";
import { paths } from "../../core/paths.ts";
import { membershipsOf } from "../../data/memberships.ts";
import {
  lastSeenConference,
  listNewConferences,
  noteConferenceSeen,
  type SeenConference,
} from "../../data/new_conferences.ts";
import type { User } from "../../data/user.ts";
import type { Conference } from "../../sdk.ts";
import { Button } from "../../ui/button.tsx";
import { ConferenceRow } from "../../ui/conference_row.tsx";
import type { ScreenProps } from "../../ui/feature.ts";
import { useKept, usePagedList } from "../../ui/hooks.ts";
import { Page } from "../../ui/page.tsx";
import { Rows } from "../../ui/rows.tsx";
import { Empty, Loaded, Paged } from "../../ui/states.tsx";

const t = translate({
  en: {
    title: "New conferences",
    none: "No new conferences",
    noneSince: (time: string): string => `None has been created since ${time}.`,
    all: "All conferences",
    created: (name: string, time: string): string => `Created by ${name} · ${time}`,
    closed: "Closed",
    member: "You are a member",
  },
  sv: {
    title: "Nya möten",
    none: "Inga nya möten",
    noneSince: (time) => `Inget har skapats sedan ${time}.`,
    all: "Alla möten",
    created: (name, time) => `Skapat av ${name} · ${time}`,
    closed: "Slutet",
    member: "Du är medlem",
  },
});

function noteOn(user: User, { conf_no, creator, creation_time, type }: Conference): string {
  return [
    t.created(creator.pers_name, shortTime(new Date(creation_time))),
    type.rd_prot && t.closed,
    membershipsOf(user).of(conf_no) && t.member,
  ].filter(Boolean).join(" · ");
}

function List({ user, since }: { user: User; since: SeenConference }): VNode {
  const list = usePagedList(user, ["new"], (cursor) => listNewConferences(user, since, cursor));
  const newest = list.items.value.at(-1);
  useEffect(() => newest && noteConferenceSeen(user, newest), [newest]);
  const empty = (
    <Empty
      icon="conferences"
      title={t.none}
      text={t.noneSince(fullTime(new Date(since.creation_time)))}
    >
      <Button href={paths.allConferences}>{t.all}</Button>
    </Empty>
  );
  return (
    <Paged list={list} empty={empty}>
      {(conferences) => (
        <Rows>
          {conferences.map((it) => (
            <ConferenceRow key={it.conf_no} user={user} conference={it} note={noteOn(user, it)} />
          ))}
        </Rows>
      )}
    </Paged>
  );
}

/** What it shows counts as seen. Back finds the same list again. */
export function NewConferencesScreen({ user }: ScreenProps): VNode {
  const since = useKept(["since"], () => new Resource(() => lastSeenConference(user)));
  useLayoutEffect(() => void (since.value.peek() ?? since.reload()), []);
  return (
    <Page title={t.title} back={paths.conferences}>
      <Loaded resource={since}>{(since) => <List user={user} since={since} />}</Loaded>
    </Page>
  );
}
