// Finds out what became of an earlier post.

import { GatewayError } from "../api/errors.ts";
import type { Kom } from "../kom/kom.ts";
import { MAPPING_LIMIT, walkMap } from "../kom/text_maps.ts";
import { type Checkpoint, hasNothingSince, isSameRun } from "./checkpoint.ts";
import { hasGap, type ListEnd } from "./list_end.ts";
import {
  compareStatus,
  hasContent,
  landingsOf,
  type SentContent,
  type SentText,
} from "./sent_text.ts";

/** How many of the texts since the attempt are looked through. */
const MOST_LOOKED_AT = 20_000;

/** A text that is known to exist, and a time on the server's clock by which it did. */
export interface StoredText {
  textNo: number;
  storedBy: number;
}

/** A text that may be the one that was sent. */
export interface PossibleText extends StoredText {
  isSure: boolean;
}

/** The 409 of a retry. It names a text that the user can look at, if there is one. */
export function cannotTell(textNo?: number): Error {
  return new GatewayError(
    "outcome-unknown",
    'It cannot be found out what became of the earlier request with this "Idempotency-Key".' +
      (textNo ? ` Text ${textNo} may be the one that it stored.` : ""),
    { textNo },
  );
}

async function ownTextsFrom(kom: Kom, from: number): Promise<number[]> {
  const textNos: number[] = [];
  const owner = { pers_no: kom.login.persNo };
  for await (const { texts } of walkMap(kom, owner, { newestFirst: true })) {
    const later = texts.filter(({ text_no }) => text_no >= from);
    textNos.push(...later.map(({ text_no }) => text_no));
    if (later.length < texts.length) break;
    if (textNos.length > MOST_LOOKED_AT) throw cannotTell();
  }
  return textNos;
}

/** An anonymous text is in nobody's list of created texts. */
function allTextsFrom(from: number, end: number): number[] {
  if (end - from > MOST_LOOKED_AT) throw cannotTell();
  return Array.from({ length: end - from }, (_, offset) => from + offset);
}

/** A post that has had no answer, and what was noted just before it was sent. */
export interface SentPost {
  sent: SentText;
  before: Checkpoint;
  /** Absent in the records of 0.2.0, and if an anonymous post had no recipient. */
  listEnd?: ListEnd;
}

/**
 * The texts that an unanswered call may have created, oldest first. `mayBeHidden` says that its
 * text could be one that is deleted, or that the person may not read.
 */
export async function findPosted(
  kom: Kom,
  { sent, before, listEnd }: SentPost,
  now: Checkpoint,
): Promise<{ found: PossibleText[]; mayBeHidden: boolean }> {
  if (hasNothingSince(before, now)) return { found: [], mayBeHidden: false };
  const isAnonymous = sent.author === 0;
  const [candidates, landings] = await Promise.all([
    isAnonymous
      ? allTextsFrom(before.nextTextNo, now.nextTextNo)
      : ownTextsFrom(kom, before.nextTextNo),
    landingsOf(kom, sent),
  ]);
  const found: PossibleText[] = [];
  let isAnyHidden = false;
  const examine = async (step: Kom, textNo: number): Promise<void> => {
    const isSameContent = await hasContent(step, textNo, sent);
    if (isSameContent === null) isAnyHidden = true;
    if (!isSameContent) return;
    const stat = await step.wholeStat(textNo, (await step.textStat(textNo))!);
    const verdict = compareStatus(sent, stat, landings);
    if (verdict === "other") return;
    // Anyone may have posted the same words anonymously.
    const isSure = verdict === "same" && !isAnonymous;
    found.push({ textNo, storedBy: stat.creation_time.getTime(), isSure });
  };
  for (let at = 0; at < candidates.length; at += MAPPING_LIMIT) {
    const textNos = candidates.slice(at, at + MAPPING_LIMIT);
    await kom.batch((step) => Promise.all(textNos.map((textNo) => examine(step, textNo))));
  }
  // An author can read all their own texts, so only a gap shows that one is gone.
  const mayBeHidden = isAnonymous
    ? isAnyHidden && (!listEnd || await hasGap(kom, listEnd))
    : isAnyHidden || listEnd !== undefined && await hasGap(kom, listEnd);
  return { found: found.sort((a, b) => a.textNo - b.textNo), mayBeHidden };
}

/**
 * Whether a text that was stored after `before` has been lost with the server's database. Its
 * number may since have gone to another text. Throws `cannotTell` if that cannot be told.
 */
export async function wasLost(
  kom: Kom,
  { textNo, storedBy }: StoredText,
  content: SentContent,
  before: Checkpoint,
  now: Checkpoint,
): Promise<boolean> {
  if (isSameRun(before, now)) return false;
  const isSameContent = await hasContent(kom, textNo, content);
  if (isSameContent !== null) {
    return !isSameContent || (await kom.textStat(textNo))!.creation_time.getTime() > storedBy;
  }
  if (hasNothingSince(before, now) || textNo >= now.nextTextNo) return true;
  // It may have been deleted, or lost in a crash before the latest restart.
  throw cannotTell(textNo);
}
