import type { VNode } from "preact";
import { useLayoutEffect, useMemo } from "preact/hooks";
import { ignoring } from "../../core/errors.ts";
import { paths } from "../../core/paths.ts";
import type { User } from "../../core/user.ts";
import { readMarkerOf } from "../reading/read_marker.ts";
import { unreadOf } from "../reading/unread.ts";
import type { Text } from "../../sdk.ts";
import { authorOf, snippetOf, subjectOf } from "../../text/summary.ts";
import { Avatar } from "../../ui/avatar.tsx";
import { useEvents, usePagedList, useResource } from "../../ui/hooks.ts";
import { Badge, Row, Rows } from "../../ui/rows.tsx";
import { Empty, Paged } from "../../ui/states.tsx";
import { Time } from "../../ui/time.tsx";
import { t } from "./texts.ts";
import { groupIntoThreads } from "./threads.ts";

const PAGE = 50;

/** It leads to the thread's first unread text. */
function ThreadRow({ thread, unread }: { thread: Text[]; unread: ReadonlySet<number> }): VNode {
  const [first] = thread;
  const latest = thread.at(-1)!;
  const left = thread.filter(({ text_no }) => unread.has(text_no));
  return (
    <Row
      href={paths.thread((left[0] ?? first).text_no)}
      start={<Avatar no={first.author.pers_no} name={first.author.pers_name} />}
      title={<span class={`clamp ${left.length > 0 ? "" : "is-read"}`}>{subjectOf(first)}</span>}
      end={<Badge count={left.length} />}
    >
      <span class="snippet clamp soft">{snippetOf(first)}</span>
      <small>
        {authorOf(first)} · {t.texts(thread.length)} · <Time at={latest.creation_time} />
      </small>
    </Row>
  );
}

export function ThreadList({ user, confNo: conf_no }: { user: User; confNo: number }): VNode {
  const { session } = user;
  const list = usePagedList(user, ["texts"], async (cursor) => {
    const before = cursor ? Number(cursor) : undefined;
    const query = { conf_no, before, bodies: true, "no-of-texts": PAGE };
    const { texts, next_before } = await session.listConferenceTexts(query);
    return { items: texts, next: next_before?.toString() };
  });
  const count = unreadOf(user).countIn(conf_no)?.count;
  const unread = useResource(user, ["unread"], async () => {
    const { value, read } = await readMarkerOf(user)
      .during(() => session.readUnread({ conf_no }).catch(ignoring("NotMember")));
    return new Set(value?.unread_texts.filter((textNo) => !read.has(textNo)));
  });
  useLayoutEffect(() => void unread.reload(), [count]);
  useLayoutEffect(() => {
    // After Back, the user may have written here.
    if (list.items.peek().length > 0) list.reload();
    return user.onStale(list.reload);
  }, [list]);
  useEvents(user, ["new-text", "deleted-text"], ({ recipient_list }) => {
    if (recipient_list.some(({ recpt }) => recpt?.conf_no === conf_no)) list.reload();
  });
  useEvents(user, ["new-recipient", "sub-recipient"], (change) => {
    if (change.conf_no === conf_no) list.reload();
  });
  const threads = useMemo(() => groupIntoThreads(list.items.value), [list.items.value]);
  return (
    <Paged list={list} empty={<Empty icon="conferences" title={t.noTexts} />}>
      {() => (
        <Rows>
          {threads.map((thread) => (
            <ThreadRow
              key={thread[0].text_no}
              thread={thread}
              unread={unread.value.value ?? new Set()}
            />
          ))}
        </Rows>
      )}
    </Paged>
  );
}
