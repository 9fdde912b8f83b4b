import type { TextStat } from "../../protocol/types.ts";
import type { AuxFilter } from "../../api/aux_items.ts";
import { describeAuxItems } from "./aux_items.ts";
import type { Kom } from "../kom.ts";
import { groupMiscInfo, type LinkGroup, type RecipientGroup } from "./misc_info.ts";
import { type Names, withNames } from "../names.ts";
import { describeNotes } from "./notes.ts";
import type { Recipient, TextLink, TextStatus } from "../../api/shapes/texts.ts";
import { formatTime } from "../../api/time.ts";

function describeRecipient(names: Names, group: RecipientGroup): Recipient {
  return {
    type: group.type,
    recpt: names.conference(group.confNo),
    loc_no: group.localNo,
    rec_time: group.receivedAt ? formatTime(group.receivedAt) : null,
    sent_by: group.sentBy === undefined ? null : names.person(group.sentBy),
    sent_at: group.sentAt ? formatTime(group.sentAt) : null,
  };
}

function describeLink(names: Names, { type, textNo }: LinkGroup): TextLink {
  return { type, text_no: textNo, author: names.authorOf(textNo) };
}

/** A text's status. Its names take at most two round trips. */
export function describeStatus(
  names: Names,
  textNo: number,
  stat: TextStat,
  aux: AuxFilter,
): TextStatus {
  const { recipients, parents, children } = groupMiscInfo(stat);
  const status = {
    text_no: textNo,
    author: names.person(stat.author),
    creation_time: formatTime(stat.creation_time),
    no_of_marks: stat.no_of_marks,
    recipient_list: recipients.map((group) => describeRecipient(names, group)),
    comment_to_list: parents.map((group) => describeLink(names, group)),
    comment_in_list: children.map((group) => describeLink(names, group)),
    aux_items: describeAuxItems(names, stat.aux_items, aux),
  };
  return Object.assign(status, describeNotes(stat));
}

/** One text's status. */
export async function readStatus(kom: Kom, text_no: number, aux: AuxFilter): Promise<TextStatus> {
  const stat = await kom.call("get-text-stat", { text_no });
  return withNames(kom, (names) => describeStatus(names, text_no, stat, aux));
}
