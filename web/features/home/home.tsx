import { signal } from "@preact/signals";
import type { VNode } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { ConferenceRow } from "../conferences/conference_row.tsx";
import type { ScreenProps } from "../../core/feature.ts";
import { matchesWords } from "../../core/format.ts";
import { paths } from "../../core/paths.ts";
import { navigate } from "../../core/router.ts";
import { t as common } from "../../core/texts.ts";
import type { User } from "../../core/user.ts";
import { countText } from "../reading/count_text.ts";
import { queuesOf } from "../reading/queue.ts";
import { unreadOf } from "../reading/unread.ts";
import type { Text, UnreadConference } from "../../sdk.ts";
import { authorOf, snippetOf, subjectOf } from "../../text/summary.ts";
import { Button } from "../../ui/button.tsx";
import { SearchField } from "../../ui/form.tsx";
import { useKept, useKeys } from "../../ui/hooks.ts";
import { Icon } from "../../ui/icon.tsx";
import { Group, Page } from "../../ui/page.tsx";
import { Rows } from "../../ui/rows.tsx";
import { Empty, Failure, Spinner } from "../../ui/states.tsx";
import { draftsOf } from "../writing/drafts.ts";
import { DraftRows } from "../writing/drafts_screen.tsx";
import { t } from "./texts.ts";

/** With more conferences than this, the rest are behind a button and a filter. */
const SHORT_LIST = 8;

function UpNext({ text }: { text: Text }): VNode {
  const place = text.recipient_list[0]?.recpt?.name;
  return (
    <a class="up-next" href={paths.read()}>
      <span class="up-next-label">{t.upNext}</span>
      <span class="up-next-subject clamp">{subjectOf(text)}</span>
      <span class="clamp">{snippetOf(text)}</span>
      <span class="line">
        <span class="up-next-byline grow">{authorOf(text)}{place && ` · ${place}`}</span>
        <span class="button">
          {t.read}
          <Icon name="forward" />
        </span>
      </span>
    </a>
  );
}

function UnreadConferences({ user, all }: { user: User; all: UnreadConference[] }): VNode {
  const filter = useKept(["filter"], () => signal(""));
  const showsAll = useKept(["shows all"], () => signal(false));
  const found = all.filter(({ conference }) => matchesWords(conference.name, filter.value));
  const shown = showsAll.value ? found : found.slice(0, SHORT_LIST);
  return (
    <Group title={t.conferences}>
      {(all.length > SHORT_LIST || filter.value) && <SearchField label={t.filter} value={filter} />}
      {shown.length === 0 ? <Empty icon="search" title={common.noMatches} /> : (
        <Rows>
          {shown.map(({ conference }) => (
            <ConferenceRow
              key={conference.conf_no}
              user={user}
              conference={conference}
              href={paths.read(conference.conf_no)}
            />
          ))}
        </Rows>
      )}
      {shown.length < found.length && (
        <div class="list-end">
          <Button onClick={() => showsAll.value = true}>{t.showAll(found.length)}</Button>
        </div>
      )}
    </Group>
  );
}

export function Home({ user }: ScreenProps): VNode {
  const queue = queuesOf(user).of(0);
  const unread = unreadOf(user);
  useLayoutEffect(() => queue.reorder(), []);
  const text = queue.upNext;
  const total = unread.total.value;
  const conferences = unread.snapshot.value.value?.conferences ?? [];
  const error = queue.error.value ?? unread.snapshot.error.value;
  const drafts = draftsOf(user).all().length;
  useKeys({ " ": text !== undefined && ((event) => event.repeat || navigate(paths.read())) });
  return (
    <Page
      title={total?.count ? countText(total) : t.title}
      actions={
        <span class="narrow-only">
          <Button kind="primary" icon="write" href={paths.write()}>{t.write}</Button>
        </span>
      }
    >
      {text ? <UpNext text={text} /> : !user.isLive.value
        ? (
          <>
            <Empty icon="alert" title={t.offline} text={t.offlineText} />
            {drafts > 0 && (
              <Group title={t.drafts}>
                <DraftRows user={user} />
              </Group>
            )}
          </>
        )
        : error
        ? <Failure error={error} retry={() => user.markStale()} />
        : queue.isComplete.value || total?.count === 0
        ? (
          <div class="card">
            <Empty icon="check" title={t.nothing} text={t.nothingText}>
              <Button href={paths.conferences}>{t.find}</Button>
            </Empty>
          </div>
        )
        : <Spinner />}
      <div class="home-links narrow-only">
        <Button icon="mark" href={paths.marks}>{t.marks}</Button>
        <Button icon="draft" href={paths.drafts}>
          {t.drafts}
          {drafts > 0 && <span class="badge is-soft">{drafts}</span>}
        </Button>
      </div>
      {conferences.length > 0 && <UnreadConferences user={user} all={conferences} />}
    </Page>
  );
}
