import { computed } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import { randomId } from "../../core/format.ts";
import { type Loadable, Resource } from "../../core/loading.ts";
import { paths } from "../../core/paths.ts";
import { goBack, navigate } from "../../core/router.ts";
import { t as common } from "../../core/texts.ts";
import { conferencesOf } from "../../data/conferences.ts";
import { draftsOf } from "../../data/drafts.ts";
import { type Inbox, inboxOf, type Message, type Party } from "../../data/messages.ts";
import { networkOf } from "../../data/network.ts";
import { outboxOf } from "../../data/outbox.ts";
import { senderOf } from "../../data/sender.ts";
import type { User } from "../../data/user.ts";
import { Linked } from "../../text/linked.tsx";
import { Button } from "../../ui/button.tsx";
import { confirm, openMenu } from "../../ui/dialogs.tsx";
import type { ScreenProps } from "../../ui/feature.ts";
import { useLoaded } from "../../ui/hooks.ts";
import { Page } from "../../ui/page.tsx";
import { Empty, Loaded } from "../../ui/states.tsx";
import { Time } from "../../ui/time.tsx";
import { dismissToasts } from "../../ui/toasts.tsx";
import { Composer } from "./composer.tsx";
import { nameOf, t } from "./texts.ts";

/** Within this many pixels of the end, the screen follows new messages. */
const NEAR_END = 120;

const isAtEnd = (): boolean =>
  document.documentElement.scrollHeight - innerHeight - scrollY < NEAR_END;

const EVERYONE: Party = { no: 0, name: "", kind: "conference" };

function watchParty(user: User, no: number): Loadable<Party> {
  if (no === 0) return new Resource(() => Promise.resolve(EVERYONE));
  const { value, error, reload } = conferencesOf(user).watch(no);
  const party = computed((): Party | undefined =>
    value.value &&
    { no, name: value.value.name, kind: value.value.type.letterbox ? "person" : "conference" }
  );
  return { value: party, error, reload };
}

/** Makes a message that could not be sent into a draft with the same words. */
function moveToDraft(user: User, { key, party, text }: Message): void {
  const id = randomId();
  const draft = { origin: { to: party.no }, key: randomId(), body: text, changed: Date.now() };
  draftsOf(user).set(id, draft);
  inboxOf(user).remove(key);
  navigate(paths.draft(id));
}

function Trouble({ user, message }: { user: User; message: Message }): VNode {
  const inbox = inboxOf(user);
  const { key, state, problem, party } = message;
  return (
    <div class="message-trouble">
      <small class="problem" role="alert">
        {state === "failed" ? `${t.notSent} ${problem}` : state === "late" ? t.late : t.unconfirmed}
      </small>
      <div class="buttons">
        <Button kind="quiet" icon="trash" label={t.remove} onClick={() => inbox.remove(key)} />
        {(state === "failed" || state === "late") && party.no > 0 && (
          <Button
            kind="quiet"
            onClick={() => moveToDraft(user, message)}
          >
            {party.kind === "person" ? t.writeLetter : t.writeText}
          </Button>
        )}
        {state !== "unknowable" && (
          <Button onClick={() => inbox.resend(key)}>
            {state === "late" ? t.sendAnyway : common.tryAgain}
          </Button>
        )}
      </div>
    </div>
  );
}

function Bubble({ user, message }: { user: User; message: Message }): VNode {
  const { sender, party, text, at, state } = message;
  const isOwn = inboxOf(user).isOwn(message);
  const waiting = state && outboxOf(user).ofKind("message").find(({ key }) => key === message.key);
  const showsName = !isOwn && party.kind === "conference";
  return (
    <div class={`message ${isOwn ? "is-own" : ""}`}>
      <div class="bubble">
        {showsName
          ? <a class="message-sender" href={paths.person(sender.pers_no)}>{sender.pers_name}</a>
          : <span class="for-screen-readers">{sender.pers_name}:</span>}
        <p class="prose">
          <Linked text={text} />
        </p>
        <small>
          {state !== "sending"
            ? <Time at={at} />
            : networkOf(user).isUp
            ? t.sending
            : common.waitsToBeSent}
        </small>
      </div>
      {waiting && !networkOf(user).isUp && (
        <Button
          kind="quiet"
          onClick={() => senderOf(user).takeBack(waiting.id)}
        >
          {common.takeBack}
        </Button>
      )}
      {state && state !== "sending" && <Trouble user={user} message={message} />}
    </div>
  );
}

/** Keeps the latest message on screen, and counts messages as seen only while it is. */
function useLatestOnScreen(inbox: Inbox, no: number, last: Message | undefined): void {
  const follows = useRef(true);
  const markSeen = (): unknown => follows.current && !document.hidden && inbox.markSeen(no);
  useLayoutEffect(() => {
    if (last?.state === "sending") follows.current = true;
  }, [last?.key]);
  useEffect(() => {
    if (follows.current) scrollTo(0, document.documentElement.scrollHeight);
    markSeen();
  }, [last?.key, last?.state]);
  useEffect(() => {
    const leaving = new AbortController();
    addEventListener("scroll", () => {
      follows.current = isAtEnd();
      markSeen();
    }, leaving);
    const follow = (): unknown =>
      follows.current && scrollTo(0, document.documentElement.scrollHeight);
    // A phone's keyboard makes the window shorter, and typing makes the bar taller.
    addEventListener("resize", follow, leaving);
    const sizes = new ResizeObserver(follow);
    sizes.observe(document.querySelector(".page-bar")!);
    leaving.signal.addEventListener("abort", () => sizes.disconnect());
    document.addEventListener("visibilitychange", markSeen, leaving);
    dismissToasts("message");
    return () => leaving.abort();
  }, []);
}

export function ConversationScreen({ user, no }: ScreenProps): VNode {
  const inbox = inboxOf(user);
  const fetched = useLoaded(user, ["party", no], () => watchParty(user, no));
  const conversation = inbox.conversationWith(no);
  const party = fetched.value.value ?? conversation?.party;
  useLatestOnScreen(inbox, no, conversation?.messages.at(-1));

  async function remove(): Promise<void> {
    const question = { title: t.removeConversation, text: t.removeConversationText };
    if (!await confirm({ ...question, action: t.remove, isDangerous: true })) return;
    inbox.removeConversation(no);
    goBack(paths.messages);
  }

  function showMenu(): Promise<void> {
    const isPerson = party?.kind === "person";
    return openMenu(nameOf(party!), [
      no > 0 && {
        icon: isPerson ? "person" : "conferences",
        label: isPerson ? t.showPerson : t.showConference,
        run: () => navigate(isPerson ? paths.person(no) : paths.conference(no)),
      },
      conversation !== undefined &&
      { icon: "trash", label: t.removeConversation, run: remove, isDangerous: true },
    ]);
  }

  return (
    <Page
      title={party ? nameOf(party) : t.messages}
      back={paths.messages}
      actions={party && (no > 0 || conversation) && (
        <Button kind="quiet" icon="more" label={common.more} onClick={showMenu} />
      )}
      bar={<Composer user={user} no={no} party={party} />}
    >
      {conversation
        ? (
          <div class="messages" role="log" aria-label={t.messages}>
            {conversation.messages.map((message) => (
              <Bubble key={message.key} user={user} message={message} />
            ))}
          </div>
        )
        : (
          <Loaded resource={fetched}>
            {() => <Empty icon="message" title={t.noMessages} text={t.aboutMessages} />}
          </Loaded>
        )}
    </Page>
  );
}
