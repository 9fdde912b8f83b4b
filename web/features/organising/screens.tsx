// An organiser's screens, as one script that is loaded when the first of them is opened.

import type { VNode } from "preact";
import { paths } from "../../core/paths.ts";
import { t as common } from "../../core/texts.ts";
import { membershipsOf } from "../../data/memberships.ts";
import { readAsOrganiser } from "../../data/organising.ts";
import { isAdministrator, mayOrganise, renewRights } from "../../data/rights.ts";
import type { ScreenProps } from "../../ui/feature.ts";
import { useResource } from "../../ui/hooks.ts";
import { Page } from "../../ui/page.tsx";
import { Empty, Loaded } from "../../ui/states.tsx";
import { Overview, partsOf } from "./overview.tsx";
import { t } from "./texts.ts";

export { AnyTextScreen, EveryConferenceScreen } from "./anywhere.tsx";

export function OrganiseScreen({ user, no, id }: ScreenProps): VNode {
  const status = useResource(user, ["organised", no], async () => {
    await Promise.all([renewRights(user), membershipsOf(user).all.renew()]);
    return readAsOrganiser(user, no);
  }, `conference ${no}`);
  const conference = status.value.value;
  const part = conference && partsOf(conference).flat().find((part) => part.id === id);
  const isOwn = no === user.person.pers_no;
  const name = isOwn ? common.letterbox : conference?.name;
  // An administrator cannot open a secret conference's own page.
  const above = conference?.type.secret && isAdministrator(user)
    ? paths.everyConference
    : paths.conference(no);
  return (
    <Page
      title={part?.title ?? (isOwn ? name : t.organise)}
      back={id ? paths.organise(no) : above}
    >
      <Loaded resource={status}>
        {(conference) => {
          if (!mayOrganise(user, conference)) {
            return <Empty icon="lock" title={t.onlyOrganiser(conference.supervisor?.name)} />;
          }
          const Part = part?.component ?? Overview;
          return (
            <>
              {!isOwn && <h2 class="organised">{name}</h2>}
              <Part user={user} conference={conference} />
            </>
          );
        }}
      </Loaded>
    </Page>
  );
}
