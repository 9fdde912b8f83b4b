// One text at a time. It is marked as read only when its end has been shown, and the user goes on.

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef } from "preact/hooks";
import type { Loadable } from "../../core/loading.ts";
import { paths } from "../../core/paths.ts";
import { navigate } from "../../core/router.ts";
import { t as common } from "../../core/texts.ts";
import { workingConferenceOf } from "../../data/conferences.ts";
import { fetchAheadOf } from "../../data/fetch_ahead.ts";
import { filesOf } from "../../data/files.ts";
import { membershipsOf } from "../../data/memberships.ts";
import { networkOf } from "../../data/network.ts";
import { take } from "../../data/order.ts";
import { type Extent, skip, threadsLike } from "../../data/read_marks.ts";
import { positionsOf, type ReadingPosition } from "../../data/reading.ts";
import { textsOf } from "../../data/texts.ts";
import { topOf } from "../../data/threads.ts";
import { unreadOf } from "../../data/unread.ts";
import type { User } from "../../data/user.ts";
import { useTextKeys } from "../../text/actions.tsx";
import { isHtml, sanitizer } from "../../text/html_body.tsx";
import { imagesOf, isImage } from "../../text/images.ts";
import { TextCard } from "../../text/text_card.tsx";
import { Button } from "../../ui/button.tsx";
import { countText } from "../../ui/count_text.ts";
import { openMenu } from "../../ui/dialogs.tsx";
import type { ScreenProps } from "../../ui/feature.ts";
import { useKept, useKeys } from "../../ui/hooks.ts";
import { lazyModule } from "../../ui/lazy.tsx";
import { Page } from "../../ui/page.tsx";
import { Empty, Failure, Spinner } from "../../ui/states.tsx";
import { toast } from "../../ui/toasts.tsx";
import { isWide } from "../../ui/width.ts";
import { ParentText } from "./parent_text.tsx";
import {
  GLANCE_MS,
  isEndShown,
  scrollOn,
  SETTLE_MS,
  useEndShown,
  useSettled,
} from "./reader_hooks.ts";
import { t } from "./texts.ts";

/** How many of the coming texts have their images fetched beforehand. */
const IMAGES_AHEAD = 5;

/** When one of the next few is due to be compared with the server's, this many are at once. */
const CHECKED_AT_ONCE = 25;

function titleOf(user: User, confNo: number): string {
  if (confNo === 0) return t.allUnread;
  if (confNo === user.person.pers_no) return common.letterbox;
  return membershipsOf(user).of(confNo)?.conference.name ?? common.conference;
}

function TheEnd({ user, position }: { user: User; position: ReadingPosition }): VNode {
  const { confNo, postponed } = position;
  if (postponed.length > 0) {
    return (
      <Empty icon="unread" title={t.postponed(postponed.length)}>
        <Button onClick={() => position.resumePostponed()}>{t.readPostponed}</Button>
      </Empty>
    );
  }
  if (confNo !== 0 && !membershipsOf(user).of(confNo)) {
    return (
      <Empty icon="alert" title={common.refusals.NotMember}>
        <Button href={paths.conference(confNo)}>{common.conference}</Button>
      </Empty>
    );
  }
  const hasOthers = confNo !== 0 && Boolean(unreadOf(user).total.value?.count);
  return (
    <Empty icon="check" title={confNo ? t.nothingHere : t.nothingUnread} text={t.newShowUp}>
      {hasOthers && <Button href={paths.read()}>{t.readRest}</Button>}
    </Empty>
  );
}

const outline = lazyModule(() => import("./thread_outline.tsx"));

/** Draws the thread once the text has been painted, so that a key press does not wait for it. */
function LaterOutline({ user, textNo }: { user: User; textNo: number }): VNode | null {
  const painted = useSignal(0);
  useEffect(() => {
    painted.value = textNo;
    if (!outline.value.peek()) outline.reload();
  }, [textNo]);
  const Outline = outline.value.value?.ThreadOutline;
  return Outline && painted.value ? <Outline user={user} textNo={painted.value} /> : null;
}

/** Skips, and offers to skip the threads that may have been parts of the same one. */
function skipOn(user: User, position: ReadingPosition, extent: Extent): void {
  const top = textsOf(user).get(topOf(user, position.current.peek() ?? 0));
  position.skip(extent);
  const others = extent === "thread" && top ? threadsLike(user, top) : [];
  if (others.length === 0) return;
  function run(): void {
    for (const { text_no } of others) skip(user, text_no, "thread");
    position.open();
  }
  toast(t.likeThreads(others.length), { action: { label: t.skipToo, run } });
}

/** Has the device fetch what the next few presses will need. */
function useFetchingAhead(user: User, position: ReadingPosition): void {
  const texts = textsOf(user);
  const { text, confNo } = position;
  const ahead = take(position.coming(), IMAGES_AHEAD).flatMap((textNo) => texts.get(textNo) ?? []);
  const near = [...text ? [text] : [], ...ahead].flatMap((it) => [it, ...filesOf(user, it)]);
  const numbers = near.map(({ text_no }) => text_no);
  useLayoutEffect(() => {
    const { inConference } = positionsOf(user);
    inConference.value = confNo ? position : undefined;
    return () => void (inConference.peek() === position && (inConference.value = undefined));
  }, []);
  useEffect(() => unreadOf(user).include(confNo), [membershipsOf(user).of(confNo)]);
  useEffect(() => {
    imagesOf(user).fetchInOrder(near);
    if (!sanitizer.value.peek() && ahead.some(isHtml)) sanitizer.reload();
    const check = (): unknown =>
      networkOf(user).isUp &&
      texts.checkIfDue(numbers, () => take(position.coming(), CHECKED_AT_ONCE));
    check();
    return user.onStale(check);
  }, [numbers.join()]);
}

export function Reader({ user, no: confNo }: ScreenProps): VNode {
  const position = positionsOf(user).of(confNo);
  const unread = unreadOf(user);
  // Only on a new visit: after Back, the text that was being read is still there.
  useKept(["opened"], () => position.open());
  useFetchingAhead(user, position);
  const stage = useRef<HTMLDivElement>(null);
  const textNo = position.current.value;
  const { text } = position;
  const absence = textsOf(user).gone.value.get(textNo ?? 0);
  const isAtEnd = !textNo && position.isAtEnd;
  const isRead = text !== undefined && unread.isUnread(text.text_no) === false;

  // A text that answers a press is expected. One that comes by itself may meet a stray press.
  const shown = text ? `${textNo} ${text.creation_time}` : absence ? `${textNo}` : isAtEnd;
  const before = useRef({ textNo: 0, hadAny: true });
  const isExpected = useMemo(
    () => before.current.hadAny && before.current.textNo !== textNo && !isAtEnd,
    [shown],
  );
  before.current = { textNo: textNo ?? 0, hadAny: textNo !== undefined };
  const isReady = useSettled(shown, !isExpected ? SETTLE_MS : isRead ? 0 : GLANCE_MS);
  // What must be fetched before the text can be shown, if anything.
  const parts = text ? [text, ...filesOf(user, text)] : [];
  const contents = parts.flatMap((part): Loadable<unknown>[] =>
    isImage(part) ? [imagesOf(user).of(part)] : isHtml(part) ? [sanitizer] : []
  );
  const isFetched = contents.every(({ value }) => value.value);
  const hasContentShown = useSettled(isFetched && `${shown} ${contents.length}`, SETTLE_MS);
  const isSeen = contents.length === 0 || hasContentShown || isRead;
  const endIsShown = useEndShown(stage);

  const upNext = textNo ? undefined : position.upNext;
  useLayoutEffect(() => upNext && position.open(), [upNext]);
  const shownNo = useRef(textNo);
  useLayoutEffect(() => {
    if (shownNo.current !== textNo) scrollTo(0, 0);
    shownNo.current = textNo;
  }, [textNo]);
  const place = confNo || text && unread.conferenceOf(text);
  useEffect(() => {
    if (place) workingConferenceOf(user)(place);
  }, [place]);

  // Two presses can come before the screen is drawn, and the second has then seen nothing.
  const isStillShown = (): boolean => position.current.peek() === textNo;

  function goOn(isHeldDown = false): void {
    if (!isStillShown()) return;
    if (!isEndShown(stage.current!)) return scrollOn();
    if (isHeldDown || !isReady) return;
    if (isAtEnd) return navigate(paths.home);
    if (isSeen) return position.next();
    toast(t.staysUnread);
    position.postpone();
  }

  const postpone = (): void => position.postpone();
  const skipByKey = (extent: Extent) => () =>
    isStillShown() && isReady && skipOn(user, position, extent);
  useTextKeys(user, text, postpone);
  useKeys({
    " ": (event) => goOn(event.repeat),
    "n": () => goOn(),
    "b": () => position.previous(),
    "s": skipByKey("comments"),
    "S": skipByKey("thread"),
  });
  const chooseSkip = (): Promise<void> =>
    openMenu(t.skip, [
      text !== undefined && { icon: "unread", label: t.postpone, run: postpone },
      { icon: "skip", label: t.skipComments, run: () => skipOn(user, position, "comments") },
      { icon: "thread", label: t.skipThread, run: () => skipOn(user, position, "thread") },
    ]);

  const count = unread.countIn(confNo);
  const isStranded = !networkOf(user).isUp && count !== undefined;
  const error = unread.error.value ?? fetchAheadOf(user).error.value;
  const isWaiting = shown
    ? !isAtEnd && (!isReady && !isExpected || !isSeen && !contents.some(({ error }) => error.value))
    : !error && !isStranded;
  const parent = text?.comment_to_list[0];
  const bar = (
    <>
      <Button
        icon="back"
        label={t.previous}
        disabled={position.behind.value.length === 0}
        onClick={() => position.previous()}
      />
      <Button disabled={!textNo} onClick={chooseSkip}>{t.skip}</Button>
      <div class={`reader-next ${isReady ? "is-ready" : ""}`}>
        <Button
          kind="primary"
          disabled={isAtEnd && !isReady}
          icon={isAtEnd ? "check" : endIsShown.value ? "forward" : "down"}
          isBusy={isWaiting && endIsShown.value}
          onClick={() => goOn()}
        >
          {isAtEnd ? t.done : endIsShown.value ? t.next : t.more}
        </Button>
      </div>
    </>
  );
  return (
    <Page
      title={titleOf(user, confNo)}
      back={paths.home}
      actions={
        <>
          {count && count.count > 0 && <span class="reader-count">{countText(count)}</span>}
          {isWide.value && <div class="line reader-buttons">{bar}</div>}
        </>
      }
      bar={!isWide.value && bar}
    >
      {isWide.value && parent && <ParentText key={textNo} user={user} link={parent} />}
      <div ref={stage}>
        {text
          ? <TextCard user={user} text={text} onLeaveUnread={postpone} />
          : absence === "deleted"
          ? <Empty icon="trash" title={t.deleted(textNo!)} />
          : absence
          ? <Empty icon="lock" title={t.unreachable(textNo!)} />
          : isAtEnd
          ? <TheEnd user={user} position={position} />
          : isStranded
          ? <Empty icon="alert" title={t.notOnDevice} />
          : error
          ? <Failure error={error} retry={() => user.markStale("all")} />
          : <Spinner />}
      </div>
      {isWide.value && text && <LaterOutline user={user} textNo={text.text_no} />}
    </Page>
  );
}
