import type { CallOptions } from "./endpoint.ts";
import { HttpkomError } from "./errors.ts";
import { type BotSession, nullIfGone } from "./follow.ts";
import type { Api } from "./generated/types.ts";
import { retry } from "./retry.ts";

type NewText = Parameters<Api["writeText"]>[0];

/** A comment's body, and any other field of `writeText` in place of what the text gives. */
export type ReplyFields = Pick<NewText, "body"> & Partial<Omit<NewText, "comment_to_list">>;

/** A longer subject is not taken over whole, since it could leave no room for the body. */
const LONGEST_SUBJECT = 1000;

/** What can be wrong with the recipients that a text leads to. */
const RECIPIENT_FAILURES = [
  "AccessDenied",
  "AnonymousRejected",
  "LongArray",
  "RecipientLimit",
  "UndefinedConference",
  "no-recipient",
];

/** A text, told by its creation time from one that a restored server gives the same number. */
interface Parent {
  text_no: number;
  creation_time?: string;
}

/** Whether the failure lies with the text, so that no words of the program's would get past it. */
function takesNoComment(error: unknown, fields: ReplyFields): boolean {
  if (!(error instanceof HttpkomError)) return false;
  const reason = error.refusal ?? error.errorName ?? "";
  // With an unknown outcome an earlier try may be stored, and every later one gets the same answer.
  return reason === "CommentLimit" || reason === "outcome-unknown" ||
    !fields.recipient_list && RECIPIENT_FAILURES.includes(reason);
}

/** The key was used with other words, as by a program that has the time in its answer. */
function storedEarlier(error: unknown): { text_no: number } {
  const body = error instanceof HttpkomError && error.errorName === "key-reused" && error.body;
  if (body && "text_no" in body && typeof body.text_no === "number") {
    return { text_no: body.text_no };
  }
  throw error;
}

/**
 * Two things keep the comment from being stored twice. The key covers a try that is still under
 * way. The look at the text's comments covers a gateway that has forgotten the key.
 */
async function tryReply(
  session: BotSession,
  parent: Parent,
  fields: ReplyFields,
  options: CallOptions,
): Promise<{ text_no: number } | null> {
  const { text_no } = parent;
  const text = await session.readText({ text_no }, options);
  if ((parent.creation_time ??= text.creation_time) !== text.creation_time) return null;
  const earlier = text.comment_in_list.find(({ type, author }) =>
    type === "comment" && author && author.pers_no === session.person?.pers_no
  );
  if (earlier && options.idempotencyKey === undefined) return { text_no: earlier.text_no };
  const idempotencyKey = `reply ${text_no} ${text.creation_time} ${options.idempotencyKey ?? ""}.`;
  const subject = (text.subject ?? "").slice(0, LONGEST_SUBJECT).replace(/[\ud800-\udbff]$/, "");
  return await session.writeText({ subject, ...fields, comment_to_list: [parent] }, {
    ...options,
    idempotencyKey,
  }).catch(storedEarlier);
}

/** Gives the comment's number, or `null` if the text is gone or takes no comment. */
export function replyTo(
  session: BotSession,
  { text_no, creation_time }: Parent,
  fields: ReplyFields,
  options: CallOptions,
): Promise<{ text_no: number } | null> {
  const parent = { text_no, creation_time };
  return retry(() => tryReply(session, parent, fields, { ...options, retryFor: 0 }), options)
    .catch((error) => takesNoComment(error, fields) ? null : nullIfGone(error));
}
