import { signal } from "@preact/signals";
import type { VNode } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { explain } from "../../core/errors.ts";
import { matchesWords } from "../../core/format.ts";
import { paths, withQuery } from "../../core/paths.ts";
import { navigate } from "../../core/router.ts";
import { t as common } from "../../core/texts.ts";
import { findConferences, type FoundConference } from "../../data/directory.ts";
import { membershipsOf } from "../../data/memberships.ts";
import type { User } from "../../data/user.ts";
import type { Membership } from "../../sdk.ts";
import { Button } from "../../ui/button.tsx";
import { ConferenceRow } from "../../ui/conference_row.tsx";
import type { ScreenProps } from "../../ui/feature.ts";
import { SearchField } from "../../ui/form.tsx";
import { useKept, useLookup } from "../../ui/hooks.ts";
import { Group, Page, Tabs } from "../../ui/page.tsx";
import { Rows } from "../../ui/rows.tsx";
import { Empty, Loaded, Notice, Spinner } from "../../ui/states.tsx";
import { AllConferences, DirectoryRow } from "./directory.tsx";
import { t } from "./texts.ts";

function MemberRows({ user, memberships }: { user: User; memberships: Membership[] }): VNode {
  return (
    <Rows>
      {memberships.map(({ conference, type }) => (
        <ConferenceRow
          key={conference.conf_no}
          user={user}
          conference={conference}
          note={type.invitation ? t.invited : Boolean(type.passive) && t.passive}
        />
      ))}
    </Rows>
  );
}

/** The user's own conferences are filtered at once, and the others follow from the server. */
function Found({ user, typed }: { user: User; typed: string }): VNode {
  const memberships = membershipsOf(user);
  const lookup = useLookup(
    typed,
    (text, signal) => findConferences(user, text, { signal }),
  );
  const kept = useKept(["found"], () => ({ names: [] as FoundConference[] }));
  kept.names = lookup.value ?? kept.names;
  const own = (memberships.all.value.value ?? []).filter(({ conference }) =>
    matchesWords(conference.name, typed) ||
    lookup.isCurrent && kept.names.some(({ conf_no }) => conf_no === conference.conf_no)
  );
  const others = kept.names.filter(({ conf_no }) => !memberships.of(conf_no));
  return (
    <>
      {own.length > 0 && (
        <Group title={t.yours}>
          <MemberRows user={user} memberships={own} />
        </Group>
      )}
      {others.length > 0 && (
        <Group title={t.others}>
          <Rows>
            {others.map((found) => <DirectoryRow key={found.conf_no} user={user} entry={found} />)}
          </Rows>
        </Group>
      )}
      {lookup.error !== undefined && <Notice kind="error">{explain(lookup.error)}</Notice>}
      {own.length + others.length === 0 && !lookup.error &&
        (lookup.isCurrent ? <Empty icon="search" title={common.noMatches} /> : <Spinner />)}
    </>
  );
}

/** Safari refuses more than about three changes of the address in a second. */
const ADDRESS_DELAY_MS = 400;

export function ConferencesScreen({ user, id, query }: ScreenProps): VNode {
  const showsAll = id === "all";
  const here = showsAll ? paths.allConferences : paths.conferences;
  const typed = useKept(["typed"], () => signal(query.get("name") ?? ""));
  const name = typed.value.trim();
  useLayoutEffect(() => {
    const record = (): void => navigate(withQuery(here, { name }), { replace: true });
    const timer = setTimeout(record, ADDRESS_DELAY_MS);
    return () => clearTimeout(timer);
  }, [name]);
  return (
    <Page
      title={t.title}
      actions={<Button icon="plus" href={paths.newConference}>{t.create}</Button>}
    >
      <SearchField label={t.find} value={typed} />
      {name ? <Found user={user} typed={name} /> : (
        <>
          <Tabs
            label={t.title}
            tabs={[
              { href: paths.conferences, label: t.mine, isCurrent: !showsAll },
              { href: paths.allConferences, label: t.all, isCurrent: showsAll },
              { href: paths.recentConferences, label: t.recent, isCurrent: false },
            ]}
          />
          {showsAll ? <AllConferences user={user} /> : (
            <Loaded resource={membershipsOf(user).all}>
              {(memberships) => <MemberRows user={user} memberships={memberships} />}
            </Loaded>
          )}
        </>
      )}
    </Page>
  );
}
