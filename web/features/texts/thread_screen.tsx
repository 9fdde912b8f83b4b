import { signal } from "@preact/signals";
import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { isRefusal } from "../../core/errors.ts";
import { paths } from "../../core/paths.ts";
import { filesOf, withoutFiles } from "../../data/files.ts";
import { filtersOf } from "../../data/filters.ts";
import { markAsRead } from "../../data/read_marks.ts";
import { textsOf } from "../../data/texts.ts";
import { heldThread, threadPages } from "../../data/threads.ts";
import { unreadOf } from "../../data/unread.ts";
import type { Topic, User } from "../../data/user.ts";
import type { ThreadText } from "../../sdk.ts";
import { useTextKeys } from "../../text/actions.tsx";
import { TextCard } from "../../text/text_card.tsx";
import { t } from "../../text/texts.ts";
import { Button } from "../../ui/button.tsx";
import type { ScreenProps } from "../../ui/feature.ts";
import { useKept, usePagedList } from "../../ui/hooks.ts";
import { Page } from "../../ui/page.tsx";
import { Failure, Paged } from "../../ui/states.tsx";
import { useFocusedRow } from "./focus.ts";
import { HiddenLine } from "./hidden_line.tsx";

const OWN_MOVES = ["wheel", "pointerdown", "keydown"];

/** Holds an element on the screen while images load above it, until the user moves. */
function holdInView(list: Element, element: Element, onHeld: () => void): () => void {
  const leaving = new AbortController();
  const sizes = new ResizeObserver(() => {
    element.scrollIntoView();
    onHeld();
  });
  sizes.observe(list);
  leaving.signal.addEventListener("abort", () => sizes.disconnect());
  for (const name of OWN_MOVES) addEventListener(name, () => leaving.abort(), leaving);
  return () => leaving.abort();
}

/** The numbers of a text and of its files. */
const partsOf = (user: User, text: ThreadText): number[] =>
  [text, ...filesOf(user, text)].map(({ text_no }) => text_no);

const hasUnread = (user: User, text: ThreadText): boolean =>
  partsOf(user, text).some((textNo) => unreadOf(user).isUnread(textNo));

function ThreadCard(
  props: { user: User; text: ThreadText; thread: Map<number, ThreadText> },
): VNode {
  return <TextCard {...props} isUnread={hasUnread(props.user, props.text)} />;
}

interface ThreadProps extends ScreenProps {
  texts: ThreadText[];
  isFetched: boolean;
}

function Thread({ user, no, texts, isFetched }: ThreadProps): VNode {
  const list = useRef<HTMLDivElement>(null);
  const visit = useKept(["visit"], () => ({ isFirst: true }));
  const byNumber = useMemo(() => new Map(texts.map((text) => [text.text_no, text])), [texts]);
  const opened = useKept(["opened"], () => signal<number[]>([]));
  const hidden = filtersOf(user).hiddenAmong(texts);
  const isHidden = (text: ThreadText): boolean =>
    hidden.has(text) && !opened.value.includes(text.text_no);
  const sought = texts.find((text) => partsOf(user, text).includes(no));
  const focusedNo = useFocusedRow(list, sought?.text_no ?? no);
  const focused = byNumber.get(focusedNo.value);
  useLayoutEffect(() => {
    const row = visit.isFirst && list.current!.querySelector(".is-sought");
    visit.isFirst &&= !isFetched;
    if (row) return holdInView(list.current!, row, () => focusedNo.value = sought!.text_no);
  }, [isFetched]);
  useTextKeys(user, focused && !isHidden(focused) ? focused : undefined);
  // The same elements again, so that a move of the focus does not draw every text anew.
  const cards = useMemo(
    () =>
      texts.map((text) => <ThreadCard key={text.text_no} {...{ user, text }} thread={byNumber} />),
    [texts],
  );
  return (
    <div ref={list} class="thread">
      {texts.map((text, at) => (
        <div
          key={text.text_no}
          class={`${text === sought && text.depth > 0 ? "is-sought" : ""} ${
            text === focused ? "is-focused" : ""
          }`}
          style={{ "--depth": text.depth }}
          data-row={text.text_no}
          tabIndex={-1}
        >
          {isHidden(text)
            ? (
              <HiddenLine
                text={text}
                onOpen={() => opened.value = [...opened.value, text.text_no]}
              />
            )
            : cards[at]}
        </div>
      ))}
    </div>
  );
}

/** A text with all above and below it. Showing it marks nothing as read. */
export function ThreadScreen(props: ScreenProps): VNode {
  const { user, no } = props;
  const start = useKept(["start"], () => signal(0));
  const fetchPage = useMemo(() => threadPages(user, no, (root) => start.value = root), []);
  const list = usePagedList(user, ["thread"], fetchPage, []);
  const fetched = textsOf(user).latest(list.items.value);
  // Until the server has answered, and with no network, it is what the device has.
  const all = fetched.length > 0 ? fetched : heldThread(user, no);
  const texts = withoutFiles(all);
  useLayoutEffect(
    () => user.listen(all.map(({ text_no }): Topic => `text ${text_no}`), list.reload),
    [texts],
  );
  const unread = texts.filter((text) => hasUnread(user, text));
  const markRead = unread.length > 0 && (
    <Button
      icon="check"
      onClick={() => markAsRead(user, unread)}
    >
      {t.markThreadRead(unread.length)}
    </Button>
  );
  return (
    <Page title={t.thread} back={paths.home} actions={markRead}>
      {start.value !== 0 && <Button href={paths.thread(start.value)}>{t.toStart}</Button>}
      {isRefusal(list.error.value, "NoSuchText")
        ? <Failure error={list.error.value} retry={list.reload} />
        : (
          <>
            {texts.length > 0 && <Thread {...props} texts={texts} isFetched={fetched.length > 0} />}
            {(fetched.length > 0 || texts.length === 0) && (
              <Paged list={list} empty={null}>{() => null}</Paged>
            )}
          </>
        )}
    </Page>
  );
}
