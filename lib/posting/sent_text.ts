// Says whether a stored text is the one that a call created. Only this file compares the two.

import { type Kom, nullIfUnreadable } from "../kom/kom.ts";
import type { Draft } from "../kom/texts/new_text.ts";
import { Routing } from "../kom/texts/routing.ts";
import { fetchStored } from "../kom/texts/texts.ts";
import type { AuxItem, AuxItemInput, MiscInfo, TextStat } from "../protocol/types.ts";
import { digest } from "../util/digest.ts";

/** A recipient, or a link to the text that is commented on. */
interface Placement {
  type: MiscInfo["type"];
  value: number;
}

interface SentItem {
  tag: number;
  size: number;
  digest: string;
  /** The names of the flags that are set. */
  flags: string[];
}

/** What no later change to a text can alter. */
export interface SentContent {
  /** 0 for an anonymous text. */
  author: number;
  size: number;
  digest: string;
}

/** Everything that was sent to create a text, with digests in place of the words. */
export interface SentText extends SentContent {
  placements: Placement[];
  items: SentItem[];
  /** Whether the server was known to store every item whole. */
  isCertain: boolean;
}

/** "unclear" is a text that differs only as the sent one would after a later change. */
export type Verdict = "same" | "unclear" | "other";

const RECIPIENTS: readonly string[] = ["recpt", "cc-recpt", "bcc-recpt"];
const LINKS: readonly string[] = ["comm-to", "footn-to"];

function describeItem({ tag, data, flags }: AuxItemInput): SentItem {
  const set = Object.entries(flags).filter(([, bit]) => bit).map(([name]) => name);
  return { tag, size: data.length, digest: digest(data), flags: set };
}

export async function describeDraft(draft: Draft, author: number): Promise<SentText> {
  const { text, misc_info, aux_items } = draft.args;
  return {
    author,
    size: text.length,
    digest: digest(text),
    placements: misc_info as Placement[],
    items: aux_items.map(describeItem),
    isCertain: await draft.isCertain,
  };
}

function worstOf(verdicts: Verdict[]): Verdict {
  return verdicts.includes("other") ? "other" : verdicts.includes("unclear") ? "unclear" : "same";
}

/** The server gives `sent-at` only to a recipient or a link that was added after the creation. */
function originalPlacements({ misc_info }: TextStat): Placement[] {
  const placements: Placement[] = [];
  let isOpen = false;
  for (const item of misc_info) {
    if (RECIPIENTS.includes(item.type) || LINKS.includes(item.type)) {
      placements.push(item as Placement);
      isOpen = true;
    } else if (item.type === "comm-in" || item.type === "footn-in") {
      isOpen = false;
    } else if (item.type === "sent-at" && isOpen) {
      placements.pop();
      isOpen = false;
    }
  }
  return placements;
}

/** For each sent recipient, the conference where the text lands. The server may pass it on. */
export async function landingsOf(kom: Kom, sent: SentText): Promise<Map<number, number>> {
  const routing = new Routing(kom);
  const recipients = sent.placements.filter(({ type }) => RECIPIENTS.includes(type));
  const landings = await Promise.all(recipients.map(({ value }) => routing.landing(value)));
  return new Map(recipients.map(({ value }, at) => [value, landings[at]?.conf_no ?? value]));
}

function comparePlacements(sent: SentText, stat: TextStat, landings: Map<number, number>): Verdict {
  const stored = originalPlacements(stat);
  const leadsTo = (given: Placement, { type, value }: Placement): boolean =>
    LINKS.includes(given.type)
      ? LINKS.includes(type) && value === given.value
      : RECIPIENTS.includes(type) && (value === given.value || value === landings.get(given.value));
  // A placement can later be removed or change its type, but none can become an original one.
  return worstOf([
    ...stored.map((placement) => {
      const sources = sent.placements.filter((given) => leadsTo(given, placement));
      if (sources.length === 0) return "other";
      return sources.some(({ type }) => type === placement.type) ? "same" : "unclear";
    }),
    ...sent.placements.map((given) =>
      stored.some((placement) => leadsTo(given, placement)) ? "same" : "unclear"
    ),
  ]);
}

function compareItem(given: SentItem, item: AuxItem | undefined, isCertain: boolean): Verdict {
  // It has been deleted since, or the server dropped it and it is yet to be added.
  if (!item) return isCertain ? "unclear" : "same";
  const stored = describeItem(item);
  if (stored.tag === given.tag && stored.digest === given.digest) {
    // The server clears the flags that a tag may not have, and can be told to set others.
    return stored.flags.every((flag) => given.flags.includes(flag)) ? "same" : "unclear";
  }
  if (isCertain) return "other";
  const wasCut = stored.tag === given.tag && stored.size < given.size;
  return wasCut || item.flags.inherit ? "unclear" : "other";
}

/** The server numbers a new text's items from 1, in the order that they were sent. */
function compareItems({ items, isCertain, author }: SentText, stat: TextStat): Verdict {
  const stored = new Map(stat.aux_items.map((item) => [item.aux_no, item]));
  const next = stored.get(items.length + 1);
  const mayHaveBeenSent = next && next.creator === author && !next.flags.inherit &&
    next.created_at <= stat.creation_time;
  return worstOf([
    ...items.map((given, at) => compareItem(given, stored.get(at + 1), isCertain)),
    mayHaveBeenSent ? "unclear" : "same",
  ]);
}

/** Whether a text has this author and content. `null` if it cannot be read. */
export async function hasContent(
  kom: Kom,
  textNo: number,
  content: SentContent,
): Promise<boolean | null> {
  const stat = await kom.textStat(textNo);
  if (!stat) return null;
  if (stat.author !== content.author || stat.no_of_chars !== content.size) return false;
  return await kom.batch(async (step) => digest(await fetchStored(step, textNo)) === content.digest)
    .catch(nullIfUnreadable);
}

/** Compares all else that was sent with a text that has the same content. */
export function compareStatus(
  sent: SentText,
  stat: TextStat,
  landings: Map<number, number>,
): Verdict {
  return worstOf([comparePlacements(sent, stat, landings), compareItems(sent, stat)]);
}
