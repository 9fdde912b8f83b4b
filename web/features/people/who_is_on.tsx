import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { paths } from "../../core/paths.ts";
import { navigate } from "../../core/router.ts";
import { findNames } from "../../data/names.ts";
import type { Presence } from "../../sdk.ts";
import { Avatar } from "../../ui/avatar.tsx";
import { Button } from "../../ui/button.tsx";
import type { ScreenProps } from "../../ui/feature.ts";
import { NamePicker } from "../../ui/name_picker.tsx";
import { Group, Page } from "../../ui/page.tsx";
import { Row, Rows } from "../../ui/rows.tsx";
import { Loaded } from "../../ui/states.tsx";
import { describeIdleness, useWhoIsOn } from "./presence.ts";
import { PeopleTabs } from "./tabs.tsx";
import { t } from "./texts.ts";

function PresenceRow({ presence, isOwn }: { presence: Presence; isOwn: boolean }): VNode {
  const { person: { pers_no, pers_name }, doing, working_conference } = presence;
  const facts = [describeIdleness(presence), working_conference?.name, doing.trim()];
  return (
    <Row
      href={paths.person(pers_no)}
      start={<Avatar no={pers_no} name={pers_name} />}
      title={pers_name}
      action={!isOwn && (
        <Button
          kind="quiet"
          icon="message"
          label={t.messageTo(pers_name)}
          href={paths.conversation(pers_no)}
        />
      )}
    >
      <small>{facts.filter(Boolean).join(" · ")}</small>
    </Row>
  );
}

export function WhoIsOnScreen({ user }: ScreenProps): VNode {
  const typed = useSignal("");
  const on = useWhoIsOn(user);
  return (
    <Page title={t.people}>
      <PeopleTabs user={user} current={paths.people} />
      <NamePicker
        label={t.findPerson}
        text={typed}
        find={(name, signal) => findNames(user, name, ["person"], { signal })}
        onPick={({ conf_no }) => navigate(paths.person(conf_no))}
      />
      <Loaded resource={on}>
        {(all) => (
          <Group title={t.onNow(all.length)}>
            <Rows>
              {all.map((presence) => (
                <PresenceRow
                  key={presence.person.pers_no}
                  presence={presence}
                  isOwn={presence.person.pers_no === user.person.pers_no}
                />
              ))}
            </Rows>
          </Group>
        )}
      </Loaded>
    </Page>
  );
}
