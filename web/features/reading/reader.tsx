// One text at a time. It is marked as read only when its end has been shown, and the user goes on.

import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { membershipsOf } from "../conferences/memberships.ts";
import type { ScreenProps } from "../../core/feature.ts";
import { paths } from "../../core/paths.ts";
import { navigate } from "../../core/router.ts";
import { t as common } from "../../core/texts.ts";
import type { User } from "../../core/user.ts";
import { useTextKeys } from "../../text/actions.tsx";
import { isHtml, sanitizer } from "../../text/html_body.tsx";
import { imagesOf, isImage } from "../../text/images.ts";
import { TextCard } from "../../text/text_card.tsx";
import { Button } from "../../ui/button.tsx";
import { openMenu } from "../../ui/dialogs.tsx";
import { useAction, useKept, useKeys } from "../../ui/hooks.ts";
import { Page } from "../../ui/page.tsx";
import { Empty, Failure, Spinner } from "../../ui/states.tsx";
import { toast } from "../../ui/toasts.tsx";
import { countText } from "./count_text.ts";
import { queuesOf, type ReadingQueue } from "./queue.ts";
import { isEndShown, scrollOn, useEndShown, useSettled } from "./reader_hooks.ts";
import { t } from "./texts.ts";
import { unreadOf } from "./unread.ts";
import { workingConferenceOf } from "./working_conference.ts";

/** How many of the coming texts have their images fetched beforehand. */
const IMAGES_AHEAD = 5;

function titleOf(user: User, confNo: number): string {
  if (confNo === 0) return t.allUnread;
  if (confNo === user.person.pers_no) return common.letterbox;
  const conference = membershipsOf(user).of(confNo)?.conference ??
    unreadOf(user).entryOf(confNo)?.conference;
  return conference?.name ?? common.conference;
}

function TheEnd({ user, queue }: { user: User; queue: ReadingQueue }): VNode {
  const postponed = queue.postponed.value.size;
  if (postponed > 0) {
    return (
      <Empty icon="unread" title={t.postponed(postponed)}>
        <Button onClick={() => queue.startOver()}>{t.readPostponed}</Button>
      </Empty>
    );
  }
  const hasOthers = queue.confNo !== 0 && Boolean(unreadOf(user).total.value?.count);
  return (
    <Empty icon="check" title={queue.confNo ? t.nothingHere : t.nothingUnread} text={t.newShowUp}>
      {hasOthers && <Button href={paths.read()}>{t.readRest}</Button>}
    </Empty>
  );
}

export function Reader({ user, no: confNo }: ScreenProps): VNode {
  const queue = queuesOf(user).of(confNo);
  const unread = unreadOf(user);
  const images = imagesOf(user);
  // Only on a new visit: after Back, the text that was being read is still there.
  useKept(["opened"], () => queue.open());
  const stage = useRef<HTMLDivElement>(null);
  const current = queue.current.value;
  const ahead = queue.ahead.value;
  const text = current?.isDeleted ? undefined : current?.text;
  const textNo = text?.text_no;
  const isAtEnd = !current && ahead.length === 0 && queue.isComplete.value;

  // A text that answers a press is expected. One that comes by itself may meet a stray press.
  const hadText = useRef(true);
  const isExpected = useMemo(() => hadText.current, [textNo, isAtEnd]);
  hadText.current = current !== undefined;
  const isReady = useSettled(textNo ?? (isAtEnd || current), isExpected && !isAtEnd);
  // What must be fetched before the text can be shown, if anything.
  const content = text && (isImage(text) ? images.of(text) : isHtml(text) ? sanitizer : undefined);
  const hasContentShown = useSettled(content?.value.value, false);
  const isSeen = !content || hasContentShown || current!.isRead;
  const endIsShown = useEndShown(stage);

  useLayoutEffect(() => {
    if (!current && ahead.length > 0) queue.open();
  }, [current, ahead]);
  const shownNo = useRef(textNo);
  useLayoutEffect(() => {
    if (shownNo.current !== textNo) scrollTo(0, 0);
    shownNo.current = textNo;
  }, [textNo]);
  useEffect(() => {
    images.fetchInOrder([...text ? [text] : [], ...ahead.slice(0, IMAGES_AHEAD)]);
    if (!sanitizer.value.peek() && ahead.some(isHtml)) sanitizer.reload();
  }, [textNo, ahead]);
  const place = confNo || text && unread.conferenceOf(text);
  useEffect(() => {
    if (place) workingConferenceOf(user)(place);
  }, [place]);

  const skipping = useAction(async (extent: "comments" | "thread") => {
    await queue.skip(extent);
    unread.snapshot.reload();
  });

  function goOn(isHeldDown = false): void {
    // Two presses can come before the screen is drawn, and the second has then seen nothing.
    if (queue.current.peek()?.text.text_no !== current?.text.text_no) return;
    if (!isEndShown(stage.current!)) return scrollOn();
    if (isHeldDown || !isReady || skipping.isBusy.value) return;
    if (isAtEnd) return navigate(paths.home);
    if (isSeen) return queue.next();
    toast(t.staysUnread);
    queue.postpone();
  }

  const postpone = (): void => queue.postpone();
  useTextKeys(user, text, postpone);
  useKeys({
    " ": (event) => goOn(event.repeat),
    "n": () => goOn(),
    "b": () => queue.previous(),
    "s": () => skipping.run("comments"),
    "S": () => skipping.run("thread"),
  });
  const chooseSkip = (): Promise<void> =>
    openMenu(t.skip, [
      { icon: "unread", label: t.postpone, run: postpone },
      { icon: "skip", label: t.skipComments, run: () => skipping.run("comments") },
      { icon: "thread", label: t.skipThread, run: () => skipping.run("thread") },
    ]);

  const count = unread.countIn(confNo);
  const isWaiting = !isAtEnd && (!isReady || !isSeen && !content?.error.value);
  const bar = (
    <>
      <Button
        icon="back"
        label={t.previous}
        disabled={queue.behind.value.length === 0}
        onClick={() => queue.previous()}
      />
      <Button disabled={!text} isBusy={skipping.isBusy.value} onClick={chooseSkip}>{t.skip}</Button>
      <div class="reader-next">
        <Button
          kind="primary"
          disabled={isAtEnd && !isReady}
          icon={isAtEnd ? "check" : endIsShown.value ? "forward" : "down"}
          isBusy={isWaiting && endIsShown.value && !(queue.error.value && !current)}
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
      actions={count && count.count > 0 && <span class="reader-count">{countText(count)}</span>}
      bar={bar}
    >
      <div ref={stage}>
        {text
          ? <TextCard key={textNo} user={user} text={text} onLeaveUnread={postpone} />
          : current
          ? <Empty icon="trash" title={t.deleted(current.text.text_no)} />
          : queue.error.value
          ? <Failure error={queue.error.value} retry={queue.update} />
          : isAtEnd
          ? <TheEnd user={user} queue={queue} />
          : <Spinner />}
      </div>
    </Page>
  );
}
