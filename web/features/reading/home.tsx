import { signal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect, useLayoutEffect } from "preact/hooks";
import { matchesWords } from "../../core/format.ts";
import { paths } from "../../core/paths.ts";
import { navigate } from "../../core/router.ts";
import { t as common } from "../../core/texts.ts";
import { fetchAheadOf } from "../../data/fetch_ahead.ts";
import { networkOf } from "../../data/network.ts";
import { countUnsentPosts } from "../../data/posting.ts";
import { positionsOf } from "../../data/reading.ts";
import { textsOf } from "../../data/texts.ts";
import { type UnreadList, unreadOf } from "../../data/unread.ts";
import type { User } from "../../data/user.ts";
import type { Text } from "../../sdk.ts";
import { Announcements } from "../../text/announcements.tsx";
import { authorOf, snippetOf, subjectOf } from "../../text/summary.ts";
import { Button } from "../../ui/button.tsx";
import { ConferenceRow } from "../../ui/conference_row.tsx";
import { countText } from "../../ui/count_text.ts";
import type { ScreenProps } from "../../ui/feature.ts";
import { SearchField } from "../../ui/form.tsx";
import { useKept, useKeys } from "../../ui/hooks.ts";
import { Icon } from "../../ui/icon.tsx";
import { Group, Page } from "../../ui/page.tsx";
import { Rows } from "../../ui/rows.tsx";
import { Empty, Failure, Spinner } from "../../ui/states.tsx";
import { t } from "./home_texts.ts";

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

function UnreadConferences({ user, all }: { user: User; all: UnreadList[] }): VNode {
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
  const position = positionsOf(user).all;
  const unread = unreadOf(user);
  useLayoutEffect(() => {
    position.resumePostponed();
    unread.reloadSoon();
  }, []);
  const text = position.upNext;
  useEffect(() => void (text && textsOf(user).checkIfDue([text.text_no])), [text]);
  const total = unread.total.value;
  const conferences = unread.lists.value ?? [];
  const error = unread.error.value ?? fetchAheadOf(user).error.value;
  const drafts = countUnsentPosts(user);
  useKeys({ " ": Boolean(total?.count) && ((event) => event.repeat || navigate(paths.read())) });
  return (
    <Page
      title={total?.count ? countText(total) : t.title}
      actions={
        <span class="narrow-only">
          <Button kind="primary" icon="write" href={paths.write()}>{t.write}</Button>
        </span>
      }
    >
      <Announcements user={user} />
      {text ? <UpNext text={text} /> : total?.count === 0 && !total.hasMore
        ? (
          <div class="card">
            <Empty icon="check" title={t.nothing} text={t.nothingText}>
              <Button href={paths.conferences}>{t.find}</Button>
            </Empty>
          </div>
        )
        : !networkOf(user).isUp
        ? <Empty icon="alert" title={t.offline} text={t.offlineText} />
        : error
        ? <Failure error={error} retry={() => user.markStale("all")} />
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
