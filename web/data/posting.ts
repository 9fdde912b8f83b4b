// Posts drafts: each once, and only to the recipients that the screen showed.

import { batch } from "@preact/signals";
import { detailOf, explain, hasErrorName, isRefusal, PlainError } from "../core/errors.ts";
import { formatSize, randomId } from "../core/format.ts";
import { paths } from "../core/paths.ts";
import { type CallOptions, HttpkomError, type InputOf } from "../sdk.ts";
import { obstacleToAnonymity } from "./anonymity.ts";
import { conferencesOf } from "./conferences.ts";
import { type Draft, type DraftFile, draftsOf, isBlank, parentOf } from "./drafts.ts";
import { findPosted, fingerprintOf, prepareTry } from "./find_posted.ts";
import { membershipsOf } from "./memberships.ts";
import { type Delivery, firstTry, isKeyKnown, outboxOf, type Waiting } from "./outbox.ts";
import { blobOf, fitPhoto, roomIn, sizeOf } from "./photo.ts";
import { markAsRead } from "./read_marks.ts";
import { destinationOf, renewDestination } from "./recipients.ts";
import { textsOf } from "./texts.ts";
import type { User } from "./user.ts";
import { t } from "./words.ts";

/** Where the screen said that a text would go. */
interface ShownDestination {
  conf_no: number;
  name: string;
  /** Absent if the device did not know. */
  isClosed?: boolean;
}

/** A draft's body in the form that is stored on the server. */
export type PostedWords = Pick<InputOf<"writeText">, "body" | "content_type">;

declare module "./outbox.ts" {
  interface Changes {
    post: {
      draftId: string;
      /** What is still to be posted. */
      draft: Draft;
      words: PostedWords;
      /** One for each recipient. */
      shown: ShownDestination[];
      /** The text that the draft's first part became. Its files follow as footnotes to that. */
      firstTextNo?: number;
    };
  }
}

/** A photo on a slow network takes long to send, and nothing shows that it is on its way. */
const POST_TIMEOUT_MS = 60_000;

/** The draft may not be sent again under its key, unless the member says so. */
class UnclearOutcome extends PlainError {}

/** The server has refused a file, so no try has arrived. */
class FileTooLarge extends PlainError {}

/** Moves a draft to the outbox. Throws if it is not ready. */
export function post(user: User, draftId: string, words: PostedWords): void {
  const drafts = draftsOf(user);
  const draft = drafts.get(draftId);
  if (!draft) return;
  if (!draft.recipients?.length) throw new PlainError(t.needsRecipient);
  if (isBlank(draft)) throw new PlainError(t.needsWords);
  const obstacle = draft.isAnonymous && obstacleToAnonymity(user, draft);
  if (obstacle) throw new PlainError(obstacle);
  const shown = draft.recipients.map(({ conf_no, name }): ShownDestination => {
    const destination = destinationOf(user, conf_no);
    if (destination === null) throw new PlainError(t.mayNotWriteIn(name));
    const { type } = destination ?? membershipsOf(user).of(conf_no)?.conference ?? {};
    const isPassedOn = destination && destination.conf_no !== conf_no;
    const place = isPassedOn ? destination : { conf_no, name };
    return { conf_no: place.conf_no, name: place.name, isClosed: type && Boolean(type.rd_prot) };
  });
  batch(() => {
    outboxOf(user).add("post", { draftId, draft: { ...draft, problem: undefined }, words, shown });
    drafts.table.delete(draftId);
  });
}

/** How many drafts there are, and posts in the outbox. */
export const countUnsentPosts = (user: User): number =>
  draftsOf(user).all().length + outboxOf(user).ofKind("post").length;

/** A text holds words or one file, so the words go first, and then each file. */
const nextFileId = ({ body, fileIds }: Draft): string | undefined =>
  body?.trim() ? undefined : fileIds?.[0];

/** Each part of a draft has a key of its own, which is the same whichever tab gets to it. */
const keyAfter = (key: string): string =>
  key.replace(/(-photo(\d*))?$/, (_, isPart, count) => `-photo${isPart ? Number(count) + 1 : ""}`);

const typeOf = ({ contentType, name }: DraftFile): string =>
  name ? `${contentType};name="${name.replace(/[\p{Cc}"\\]/gu, "_")}"` : contentType;

function requestFor(
  { draft, words }: Waiting<"post">,
  file: DraftFile | undefined,
): InputOf<"writeText"> {
  const parent = parentOf(draft.origin);
  const type = draft.origin.footnote ? "footnote" : "comment";
  return {
    subject: draft.subject ?? "",
    recipient_list: draft.recipients!.map(({ type, conf_no }) => ({ type, recpt: { conf_no } })),
    comment_to_list: parent ? [{ type, text_no: parent, creation_time: draft.parentCreated }] : [],
    anonymous: draft.isAnonymous,
    aux_items: draft.requests?.map((tag) => ({ tag })),
    ...file ? { body: file.base64, content_type: typeOf(file), content_encoding: "base64" } : words,
  };
}

/** Why the post may not go as the screen showed it, if it may not. */
async function obstacleTo(
  user: User,
  { draft, shown }: Waiting<"post">,
  options: CallOptions,
): Promise<string | undefined> {
  const text_no = parentOf(draft.origin);
  const [parents] = await Promise.all([
    text_no && textsOf(user).confirm([{ text_no, creation_time: draft.parentCreated }], options),
    membershipsOf(user).all.value.peek() ?? membershipsOf(user).all.renew(),
    ...draft.recipients!.map(({ conf_no }) => renewDestination(user, conf_no, options)),
  ]);
  if (text_no && parents && parents.length === 0) return t.parentGone(text_no);
  for (const [at, { conf_no, name }] of draft.recipients!.entries()) {
    const now = destinationOf(user, conf_no);
    if (now === undefined) return t.recipientGone(name);
    if (now === null) return t.mayNotWriteIn(name);
    if (now.conf_no !== shown[at].conf_no) return t.wouldGoTo(now.name, shown[at].name);
    if (now.name !== shown[at].name) return t.renamed(shown[at].name, now.name);
    if (shown[at].isClosed && !now.type.rd_prot) return t.nowOpen(now.name);
  }
  if (draft.isAnonymous) return obstacleToAnonymity(user, draft);
}

/** Posts the draft's next part, unless an earlier try has. Gives the text's number. */
async function postPart(
  user: User,
  change: Waiting<"post">,
  options: CallOptions,
): Promise<number> {
  const { draft } = change;
  const { files } = draftsOf(user);
  const fileId = nextFileId(draft);
  const request = requestFor(change, fileId ? files.get(fileId) : undefined);
  const sent = fingerprintOf(request);
  const [obstacle, fresh] = await Promise.all([
    obstacleTo(user, change, options),
    // An anonymous text is not among the person's texts, so it cannot be looked for there.
    draft.isAnonymous ? firstTry(user) : prepareTry(user, options),
  ]);
  let { tried } = draft;
  if (tried && (obstacle || !isKeyKnown(user, tried))) {
    const found = await findPosted(user, tried, options);
    if (typeof found === "number") {
      if (tried.sent === sent) return found;
      throw new UnclearOutcome(t.earlierWasPosted(found));
    }
    if (found === "unknown" && !obstacle) throw new UnclearOutcome(t.cannotTell);
    if (found === "none" && !isKeyKnown(user, tried)) tried = undefined;
  }
  if (obstacle) throw new PlainError(obstacle);
  // Stored first, since the tab may be closed before the answer comes.
  await outboxOf(user).record(change, { draft: { ...draft, tried: tried ?? { ...fresh, sent } } });
  const sending = { ...options, idempotencyKey: draft.key, timeout: POST_TIMEOUT_MS };
  try {
    return (await user.session.writeText(request, sending)).text_no;
  } catch (error) {
    const earlier = hasErrorName(error, "key-reused") && detailOf(error, "text_no");
    if (earlier) throw new UnclearOutcome(t.earlierWasPosted(earlier));
    if (hasErrorName(error, "key-reused", "outcome-unknown")) {
      throw new UnclearOutcome(t.cannotTell);
    }
    const limit = isRefusal(error, "StringTooLong") && detailOf(error, "error_status");
    if (!limit || !fileId) throw error;
    const file = files.get(fileId)!;
    const room = limit - new Blob([draft.subject ?? ""]).size;
    if (file.contentType !== "image/jpeg") {
      throw new FileTooLarge(t.tooLarge(formatSize(sizeOf(file)), formatSize(roomIn(room))));
    }
    const base64 = await fitPhoto(blobOf(file), room);
    files.set(fileId, { contentType: "image/jpeg", base64 });
    return (await user.session.writeText(requestFor(change, files.get(fileId)), sending)).text_no;
  }
}

export const postDelivery: Delivery<"post"> = {
  async send(user, change, options): Promise<void> {
    const { draft, shown } = change;
    const text_no = await postPart(user, change, options);
    const conf_no = draft.origin.presentation;
    if (conf_no) {
      await user.session.changeConference({ conf_no, presentation: text_no }, options);
      user.noteOwnChange(`conference ${conf_no}`);
    }
    const fileId = nextFileId(draft);
    // A footnote of files alone, as after a failure, adds them all to its text.
    const firstTextNo = change.firstTextNo ?? (fileId && draft.origin.footnote || text_no);
    const fileIds = draft.fileIds?.filter((other) => other !== fileId) ?? [];
    // From here on the draft is only its other files, so that a failure leaves this part posted once.
    const rest = fileIds.length > 0 && await outboxOf(user).record(change, {
      firstTextNo,
      draft: {
        origin: { footnote: firstTextNo },
        parentCreated: firstTextNo === text_no ? undefined : draft.parentCreated,
        key: keyAfter(draft.key),
        subject: draft.subject,
        recipients: draft.recipients,
        fileIds,
        changed: draft.changed,
      },
    });
    if (fileId) draftsOf(user).files.delete(fileId);
    // Its author has seen it.
    markAsRead(user, [{ text_no }]);
    const places = shown.map(({ conf_no }) => conf_no);
    textsOf(user).noteOwnChange([parentOf(draft.origin) ?? text_no], places);
    if (rest) return await this.send(user, rest, options);
    const link = { label: t.show, href: paths.text(firstTextNo) };
    user.tell({ text: t.posted(firstTextNo), link });
  },

  giveBack(user, { draftId, draft, firstTextNo }, error): void {
    const isUnclear = error instanceof UnclearOutcome;
    // Had an earlier try arrived, the gateway would have said so, and not asked the server.
    const isSettled = isUnclear || error instanceof FileTooLarge ||
      error instanceof HttpkomError && error.refusal !== undefined;
    const reason = error ? explain(error) : undefined;
    draftsOf(user).giveBack(firstTextNo ? randomId() : draftId, {
      ...draft,
      key: isUnclear ? randomId() : draft.key,
      tried: isSettled ? undefined : draft.tried,
      recipients: draft.recipients!.map((recipient) => (
        { ...recipient, name: conferencesOf(user).get(recipient.conf_no)?.name ?? recipient.name }
      )),
      problem: reason && firstTextNo
        ? `${t.onlyFilesLeft(firstTextNo, draft.fileIds!.length)} ${reason}`
        : reason,
      changed: Date.now(),
    });
  },
};
