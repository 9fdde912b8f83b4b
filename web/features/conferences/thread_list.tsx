import type { VNode } from "preact";
import { useLayoutEffect, useMemo } from "preact/hooks";
import { paths } from "../../core/paths.ts";
import { listTextsIn } from "../../data/conferences.ts";
import { withoutFiles } from "../../data/files.ts";
import { textsOf } from "../../data/texts.ts";
import { unreadOf } from "../../data/unread.ts";
import type { User } from "../../data/user.ts";
import type { Text } from "../../sdk.ts";
import { authorOf, snippetOf, subjectOf, writtenAt } from "../../text/summary.ts";
import { Avatar } from "../../ui/avatar.tsx";
import { usePagedList } from "../../ui/hooks.ts";
import { Badge, Row, Rows } from "../../ui/rows.tsx";
import { Empty, Paged } from "../../ui/states.tsx";
import { Time } from "../../ui/time.tsx";
import { t } from "./texts.ts";
import { groupIntoThreads } from "./threads.ts";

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
        {authorOf(first)} · {t.texts(withoutFiles(thread).length)} · <Time at={writtenAt(latest)} />
      </small>
    </Row>
  );
}

export function ThreadList({ user, confNo: conf_no }: { user: User; confNo: number }): VNode {
  const list = usePagedList(user, ["texts"], (cursor) => listTextsIn(user, conf_no, cursor), [
    `texts in ${conf_no}`,
  ]);
  useLayoutEffect(() => unreadOf(user).include(conf_no), []);
  const unread = new Set(unreadOf(user).listOf(conf_no)?.textNos);
  const texts = textsOf(user);
  const threads = useMemo(
    () => groupIntoThreads(texts.latest(list.items.value)),
    [list.items.value, texts.gone.value],
  );
  return (
    <Paged list={list} empty={<Empty icon="conferences" title={t.noTexts} />}>
      {() => (
        <Rows>
          {threads.map((thread) => (
            <ThreadRow
              key={thread[0].text_no}
              thread={thread}
              unread={unread}
            />
          ))}
        </Rows>
      )}
    </Paged>
  );
}
