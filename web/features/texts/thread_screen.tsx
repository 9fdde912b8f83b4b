import { signal } from "@preact/signals";
import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { isRefusal } from "../../core/errors.ts";
import type { ScreenProps } from "../../core/feature.ts";
import { paths } from "../../core/paths.ts";
import { readMarkerOf } from "../reading/read_marker.ts";
import { unreadOf } from "../reading/unread.ts";
import type { ThreadText } from "../../sdk.ts";
import { Button } from "../../ui/button.tsx";
import { useKept, usePagedList } from "../../ui/hooks.ts";
import { Page } from "../../ui/page.tsx";
import { Failure, Paged } from "../../ui/states.tsx";
import { textChangesOf } from "../../text/changes.ts";
import { TextCard } from "../../text/text_card.tsx";
import { t } from "../../text/texts.ts";
import { threadPages } from "./thread.ts";

const OWN_MOVES = ["wheel", "pointerdown", "keydown"];

/** Holds an element on the screen while images load above it, until the user moves. */
function holdInView(list: Element, element: Element): () => void {
  const leaving = new AbortController();
  const sizes = new ResizeObserver(() => element.scrollIntoView());
  sizes.observe(list);
  leaving.signal.addEventListener("abort", () => sizes.disconnect());
  for (const name of OWN_MOVES) addEventListener(name, () => leaving.abort(), leaving);
  return () => leaving.abort();
}

function Thread({ user, no, texts }: ScreenProps & { texts: ThreadText[] }): VNode {
  const list = useRef<HTMLDivElement>(null);
  const visit = useKept(["visit"], () => ({ isFirst: true }));
  const byNumber = useMemo(() => new Map(texts.map((text) => [text.text_no, text])), [texts]);
  useLayoutEffect(() => {
    const sought = visit.isFirst && list.current!.querySelector(".is-sought");
    visit.isFirst = false;
    if (sought) return holdInView(list.current!, sought);
  }, []);
  return (
    <div ref={list} class="thread">
      {texts.map((text) => (
        <div
          key={text.text_no}
          class={text.text_no === no && text.depth > 0 ? "is-sought" : ""}
          style={{ "--depth": text.depth }}
        >
          <TextCard
            user={user}
            text={text}
            thread={byNumber}
            isUnread={unreadOf(user).isUnread(text.text_no)}
          />
        </div>
      ))}
    </div>
  );
}

/** A text with all above and below it. Showing it marks nothing as read. */
export function ThreadScreen(props: ScreenProps): VNode {
  const { user, no } = props;
  const start = useKept(["start"], () => signal(0));
  const fetchPage = useMemo(() => threadPages(user.session, no, (root) => start.value = root), []);
  const list = usePagedList(user, ["thread"], fetchPage);
  useLayoutEffect(() => {
    // After Back, the user may have written a comment.
    if (list.items.peek().length > 0) list.reload();
    const stops = [
      user.onStale(list.reload),
      textChangesOf(user).listen((textNos) => {
        if (list.items.peek().some(({ text_no }) => textNos.includes(text_no))) list.reload();
      }),
    ];
    return () => stops.forEach((stop) => stop());
  }, [list]);
  const unread = list.items.value.map(({ text_no }) => text_no)
    .filter((textNo) => unreadOf(user).isUnread(textNo));
  const markRead = unread.length > 0 && (
    <Button
      icon="check"
      onClick={() => readMarkerOf(user).mark(unread, true)}
    >
      {t.markThreadRead(unread.length)}
    </Button>
  );
  return (
    <Page title={t.thread} back={paths.home} actions={markRead}>
      {start.value !== 0 && <Button href={paths.thread(start.value)}>{t.toStart}</Button>}
      {isRefusal(list.error.value, "NoSuchText")
        ? <Failure error={list.error.value} retry={list.reload} />
        : <Paged list={list} empty={null}>{(texts) => <Thread {...props} texts={texts} />}</Paged>}
    </Page>
  );
}
