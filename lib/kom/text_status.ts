import type { TextStat } from "../protocol/types.ts";
import { type AuxFilter, describeAuxItems } from "./aux_items.ts";
import type { Kom } from "./kom.ts";
import { groupMiscInfo, type LinkGroup, type RecipientGroup } from "./misc_info.ts";
import { conferenceName, personName } from "./names.ts";
import { formatTime, type Link, type Recipient, type TextStatus } from "./shapes.ts";

async function describeRecipient(kom: Kom, group: RecipientGroup): Promise<Recipient> {
  const [recpt, sent_by] = await Promise.all([
    conferenceName(kom, group.confNo),
    group.sentBy === undefined ? null : personName(kom, group.sentBy),
  ]);
  return {
    type: group.type,
    recpt,
    loc_no: group.localNo,
    rec_time: group.receivedAt ? formatTime(group.receivedAt) : null,
    sent_by,
    sent_at: group.sentAt ? formatTime(group.sentAt) : null,
  };
}

async function describeLink(kom: Kom, { type, textNo }: LinkGroup): Promise<Link> {
  const author = await kom.authorOf(textNo);
  return { type, text_no: textNo, author: author === null ? null : await personName(kom, author) };
}

/** A text's status with its names filled in, in at most two round trips. */
export async function describeStatus(
  kom: Kom,
  textNo: number,
  stat: TextStat,
  aux: AuxFilter,
): Promise<TextStatus> {
  const { recipients, parents, children } = groupMiscInfo(stat);
  const [author, recipient_list, comment_to_list, comment_in_list, aux_items] = await Promise.all([
    personName(kom, stat.author),
    Promise.all(recipients.map((group) => describeRecipient(kom, group))),
    Promise.all(parents.map((group) => describeLink(kom, group))),
    Promise.all(children.map((group) => describeLink(kom, group))),
    describeAuxItems(kom, stat.aux_items, aux),
  ]);
  return {
    text_no: textNo,
    author,
    creation_time: formatTime(stat.creation_time),
    no_of_marks: stat.no_of_marks,
    recipient_list,
    comment_to_list,
    comment_in_list,
    aux_items,
  };
}

/** Several texts' statuses by number, with `null` for those that cannot be read. */
export async function readStatuses(
  kom: Kom,
  textNos: number[],
  aux: AuxFilter,
): Promise<Record<string, TextStatus | null>> {
  const entries = await Promise.all([...new Set(textNos)].map(async (textNo) => {
    const stat = await kom.textStat(textNo);
    return [textNo, stat && await describeStatus(kom, textNo, stat, aux)] as const;
  }));
  return Object.fromEntries(entries);
}
