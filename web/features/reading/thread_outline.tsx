// Where the reader's text stands in its thread. Only a desktop shows it.

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect, useMemo } from "preact/hooks";
import { translate } from "../../core/language.ts";
import { paths } from "../../core/paths.ts";
import { t as common } from "../../core/texts.ts";
import { withoutFiles } from "../../data/files.ts";
import { filtersOf } from "../../data/filters.ts";
import { networkOf } from "../../data/network.ts";
import { textsOf } from "../../data/texts.ts";
import { heldThread, threadPages } from "../../data/threads.ts";
import { unreadOf } from "../../data/unread.ts";
import type { User } from "../../data/user.ts";
import type { ThreadText } from "../../sdk.ts";
import { authorOf, snippetOf, subjectOf } from "../../text/summary.ts";
import { t as textWords } from "../../text/texts.ts";

const t = translate({
  en: {
    thread: "Thread",
    position: (at: number, count: number): string => `${at} of ${count}`,
    earlier: (count: number): string => `${count} earlier`,
    later: (count: number): string => `${count} later`,
    whole: "Show the whole thread",
  },
  sv: {
    thread: "Tråd",
    position: (at, count) => `${at} av ${count}`,
    earlier: (count) => `${count} tidigare`,
    later: (count) => `${count} senare`,
    whole: "Visa hela tråden",
  },
});

const MOST_ROWS = 9;
const DEEPEST = 6;

/** Someone who pages quickly through the texts causes no requests. */
const FETCH_AFTER_MS = 400;

/** Says whether these are all of the thread's texts. If they may not be, more are fetched. */
function useWholeThread(user: User, textNo: number, held: ThreadText[]): boolean {
  const texts = textsOf(user);
  const lacking = held.flatMap((
    text,
  ) => [...text.comment_to_list.slice(0, 1), ...text.comment_in_list])
    .map(({ text_no }) => text_no).filter((each) =>
      !texts.get(each) && !texts.gone.value.has(each)
    );
  // What a whole thread from the server left out are texts that the user may not read.
  const unreadable = useSignal<number[]>([]);
  const isWhole = lacking.every((each) => unreadable.value.includes(each));
  const asked = useMemo(() => new Set<number>(), []);
  const { isUp } = networkOf(user);
  useEffect(() => {
    if (isWhole || !isUp || asked.has(textNo)) return;
    const timer = setTimeout(async () => {
      let isCut = false;
      const page = await threadPages(user, textNo, () => isCut = true)(undefined).catch(() => {});
      if (!page) return;
      if (isCut || page.next) return page.items.forEach(({ text_no }) => asked.add(text_no));
      unreadable.value = page.items.flatMap((
        text,
      ) => [...text.comment_to_list, ...text.comment_in_list])
        .map(({ text_no }) => text_no).filter((each) => !texts.get(each));
    }, FETCH_AFTER_MS);
    return () => clearTimeout(timer);
  }, [textNo, isWhole, isUp]);
  return isWhole;
}

export function ThreadOutline({ user, textNo }: { user: User; textNo: number }): VNode | null {
  const held = heldThread(user, textNo);
  const isWhole = useWholeThread(user, textNo, held);
  const all = withoutFiles(held);
  const at = all.findIndex(({ text_no }) => text_no === textNo);
  if (at < 0 || isWhole && all.length < 2) return null;
  const start = Math.max(Math.min(at - (MOST_ROWS >> 1), all.length - MOST_ROWS), 0);
  const rows = all.slice(start, start + MOST_ROWS);
  const later = all.length - start - rows.length;
  const hidden = filtersOf(user).hiddenAmong(rows);
  const least = Math.min(...rows.map(({ depth }) => depth));
  return (
    <nav class="outline" aria-label={t.thread}>
      <h2>{t.thread}{isWhole && ` · ${t.position(at + 1, all.length)}`}</h2>
      {isWhole && start > 0 && <small>{t.earlier(start)}</small>}
      <ul>
        {rows.map((text) => (
          <li key={text.text_no} style={{ "--depth": Math.min(text.depth - least, DEEPEST) }}>
            <a href={paths.text(text.text_no)} aria-current={text.text_no === textNo || undefined}>
              <b>{authorOf(text)}</b>
              {unreadOf(user).isUnread(text.text_no) && (
                <i role="img" aria-label={common.unread} title={common.unread} />
              )}
              <small dir="auto">
                {hidden.has(text) ? textWords.hidden : snippetOf(text) || subjectOf(text)}
              </small>
            </a>
          </li>
        ))}
      </ul>
      {isWhole && later > 0 && <small>{t.later(later)}</small>}
      <a href={paths.thread(textNo)}>{t.whole}</a>
    </nav>
  );
}
