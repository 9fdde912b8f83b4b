// The only listener for the server's events. It applies each to the data, and catches up after a
// break.

import { computed } from "@preact/signals";
import { randomId } from "../core/format.ts";
import { coalesced } from "../core/loading.ts";
import type { Events, TextStatus } from "../sdk.ts";
import { draftsOf } from "./drafts.ts";
import { fetchAheadOf } from "./fetch_ahead.ts";
import { marksOf } from "./marks.ts";
import { membershipsOf } from "./memberships.ts";
import { inboxOf } from "./messages.ts";
import { networkOf, ONCE } from "./network.ts";
import { outlinesOf } from "./outlines.ts";
import { senderOf } from "./sender.ts";
import { placesOf, textsOf } from "./texts.ts";
import { unreadOf } from "./unread.ts";
import { delayed, type Topic, type User, whileLoggedIn } from "./user.ts";

/** No event tells of what another client has read or marked, or of a deleted conference. */
const POLL_MS = 60_000;

const STREAM_MS = 1500;

/** A timer that comes much later than this shows that the device has slept. */
const TICK_MS = 2000;
const SLEPT_MS = 10_000;

type Handlers = { [Name in keyof Events]?: (event: Events[Name], id?: number) => unknown };

const progressOf = (user: User) => user.database.table<string, string>("progress");

/** Has every text on the device compared with the server's. */
const doubtTexts = (user: User): void => progressOf(user).set("doubt", randomId());

const catchUp = (user: User): unknown => networkOf(user).catchUp();

async function renewName(user: User): Promise<void> {
  const { person } = await user.session.whoAmI({}, ONCE).catch(() => ({ person: null }));
  const { pers_no, pers_name } = user.person;
  if (person?.pers_no === pers_no && person.pers_name !== pers_name) user.person = person;
}

function handlersFor(user: User): Handlers {
  const texts = textsOf(user);
  const unread = unreadOf(user);

  function textsChanged(textNos: number[], confNos: number[] = []): void {
    texts.noteChanged(textNos);
    user.markStale(
      ...textNos.map((textNo): Topic => `text ${textNo}`),
      ...confNos.map((confNo): Topic => `texts in ${confNo}`),
    );
  }

  function cameOrWent(text: TextStatus): void {
    const linked = [...text.comment_to_list, ...text.comment_in_list].map((link) => link.text_no);
    textsChanged([text.text_no, ...linked], placesOf(text));
    unread.reloadSoon();
  }

  function moved({ text_no, conf_no }: Events["new-recipient"]): void {
    textsChanged([text_no], [conf_no]);
    outlinesOf(user).noteMoved(text_no);
    user.markStale("unread");
  }

  // Each session numbers its events from the start.
  const messageKey = (id?: number): string => `${user.session.id.slice(0, 8)}-${id}`;
  const membershipChanged = ({ conf_no }: { conf_no: number }): void =>
    user.markStale("memberships", "unread", `conference ${conf_no}`);
  const conferenceChanged = ({ conf_no }: { conf_no: number }): void =>
    user.markStale(`conference ${conf_no}`);

  return {
    "connection"({ live }): void {
      if (!live) return void networkOf(user).test();
      // The gateway keeps a session's events only from its first stream on.
      const session = user.session.id.slice(0, 8);
      if (progressOf(user).get("streamed") !== session) doubtTexts(user);
      progressOf(user).set("streamed", session);
      catchUp(user);
      user.markStale("connected");
    },
    "missed"(): void {
      doubtTexts(user);
      catchUp(user);
    },
    "reconnected": () => catchUp(user),
    "new-text"(text): void {
      // The user's own text is marked as read next, if this device wrote it.
      if (text.author.pers_no === user.person.pers_no) senderOf(user).run().then(unread.reload);
      else if (unread.total.peek()?.hasMore === false) unread.note([text.text_no], placesOf(text));
      cameOrWent(text);
    },
    "deleted-text"(text): void {
      texts.forget([text.text_no], "deleted");
      cameOrWent(text);
    },
    "text-aux-changed": ({ text_no }) => textsChanged([text_no]),
    "new-recipient": moved,
    "sub-recipient": moved,
    "read-marking"({ text_nos, read }): void {
      if (!read) return user.markStale("unread");
      unread.note(text_nos, []);
      unread.reloadSoon();
    },
    "mark": () => user.markStale("marks"),
    "membership": membershipChanged,
    "new-membership": membershipChanged,
    "leave-conf": membershipChanged,
    "new-name"({ conf_no }): void {
      if (membershipsOf(user).of(conf_no)) user.markStale("memberships");
      conferenceChanged({ conf_no });
    },
    "new-presentation": conferenceChanged,
    "new-user-area": () => user.markStale("user area"),
    "new-motd": conferenceChanged,
    "send-message"({ sent_at, ...fields }, id): void {
      const inbox = inboxOf(user);
      const message = inbox.receive(messageKey(id), {
        ...fields,
        at: Date.parse(sent_at ?? "") || Date.now(),
      });
      if (!inbox.isOwn(message)) inbox.onArrival(message);
    },
    "sent-message": ({ sent_at, ...fields }, id) =>
      inboxOf(user).receiveOwn(messageKey(id), { ...fields, at: Date.parse(sent_at) }),
  };
}

/**
 * Compares every text on the device with the server's, when any of them may be gone or be another:
 * after missed events, a restart of the server, or a change of which conferences the user is in.
 */
function checkTextsWhenInDoubt(user: User): void {
  const texts = textsOf(user);
  const progress = progressOf(user);

  function situation(): string | undefined {
    const bootTime = networkOf(user).bootTime.value;
    const confNos = membershipsOf(user).all.value.value?.map((it) => it.conference.conf_no);
    return bootTime && confNos && `${bootTime} ${progress.get("doubt")} ${confNos.sort()}`;
  }

  const isDue = (): boolean => Boolean(situation()) && situation() !== progress.get("checked");
  const check = coalesced(async () => {
    if (!isDue()) return;
    const checked = situation();
    if (checked?.split(" ")[0] !== progress.get("checked")?.split(" ")[0]) texts.doubtAbsence();
    const textNos = [...texts.held.rows.keys()].sort((a, b) => b - a);
    await texts.check(textNos).then(() => progress.set("checked", checked), () => {});
  });
  const due = computed(() => isDue() && situation());
  whileLoggedIn(user, () => due.value && queueMicrotask(check));
  user.onStale(check);
}

/** A stream that the network has dropped looks like a quiet one, so it is replaced at each waking. */
function followDevice(user: User): void {
  function wake(): void {
    user.session.reopenStream();
    user.database.refresh();
    catchUp(user);
  }
  addEventListener("online", wake, user);
  addEventListener("offline", () => networkOf(user).test(), user);
  document.addEventListener("visibilitychange", () => document.hidden || wake(), user);
  let tickedAt = Date.now();
  const timers = [
    setInterval(() => {
      // A hidden tab's timers are slowed, which looks the same.
      if (Date.now() - tickedAt > SLEPT_MS && !document.hidden) wake();
      tickedAt = Date.now();
    }, TICK_MS),
    setInterval(() => document.hidden || user.markStale("unread", "memberships", "marks"), POLL_MS),
  ];
  user.signal.addEventListener("abort", () => timers.forEach(clearInterval));
}

/** Keeps a user's data current, and sends their outbox, until the login ends. */
export function startSync(user: User): void {
  for (const [name, handle] of Object.entries(handlersFor(user))) {
    user.session.on(name as keyof Events, (event, { id }) => handle(event as never, id), user);
  }
  // These listen for `all` once they exist.
  marksOf(user);
  checkTextsWhenInDoubt(user);
  outlinesOf(user).start();
  fetchAheadOf(user).start();
  senderOf(user).start();
  draftsOf(user).discardOldBlanks();
  if ("document" in globalThis) followDevice(user);
  // A person's name is that of their letterbox.
  const ownName = computed(() => membershipsOf(user).of(user.person.pers_no)?.conference.name);
  whileLoggedIn(
    user,
    () => ownName.value && ownName.value !== user.person.pers_name && renewName(user),
  );
  // A device that has something to show waits a moment for the stream, and so catches up once.
  if (!unreadOf(user).lists.peek()) user.markStale("all");
  delayed(user, () => networkOf(user).bootTime.peek() ?? catchUp(user))(STREAM_MS);
}

/** Announces `presence` at each login and logout on the server, until the function is called. */
export function followPresence(user: User): () => void {
  const stops = (["login", "logout", "i-am-on"] as const)
    .map((name) => user.session.on(name, () => user.markStale("presence"), user));
  return () => stops.forEach((stop) => stop());
}
