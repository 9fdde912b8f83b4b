import type { MiscInfo, RecipientType, TextStat } from "../../protocol/types.ts";
import type { LinkKind, RecipientKind } from "../../api/shapes/texts.ts";

/** Recipient kinds, from the API's names to the protocol's. */
export const RECIPIENT_TYPES: Record<RecipientKind, RecipientType> = {
  to: "recpt",
  cc: "cc-recpt",
  bcc: "bcc-recpt",
};

/** Recipient kinds, from the protocol's names to the API's. */
export const RECIPIENT_KINDS: Record<RecipientType, RecipientKind> = {
  "recpt": "to",
  "cc-recpt": "cc",
  "bcc-recpt": "bcc",
};

/** One recipient of a text. */
export interface RecipientGroup {
  type: RecipientKind;
  confNo: number;
  localNo: number;
  receivedAt?: Date;
  sentBy?: number;
  sentAt?: Date;
}

/** A comment or footnote link to another text. */
export interface LinkGroup {
  type: LinkKind;
  textNo: number;
}

/** A text's flat misc-info list, sorted into its groups. */
export interface MiscGroups {
  recipients: RecipientGroup[];
  parents: LinkGroup[];
  children: LinkGroup[];
}

/** Sorts a text's misc-info into recipients and links, each in the server's order. */
export function groupMiscInfo({ misc_info }: TextStat): MiscGroups {
  const groups: MiscGroups = { recipients: [], parents: [], children: [] };
  // A link can have a sender and a time too, which must not land on the recipient before it.
  let recipient: RecipientGroup | undefined;
  for (const item of misc_info) {
    switch (item.type) {
      case "recpt":
      case "cc-recpt":
      case "bcc-recpt":
        recipient = { type: RECIPIENT_KINDS[item.type], confNo: item.value, localNo: 0 };
        groups.recipients.push(recipient);
        break;
      case "comm-to":
      case "footn-to":
        recipient = undefined;
        groups.parents.push(toLink(item));
        break;
      case "comm-in":
      case "footn-in":
        recipient = undefined;
        groups.children.push(toLink(item));
        break;
      default:
        if (recipient) addDetail(recipient, item);
    }
  }
  return groups;
}

function toLink({ type, value }: { type: string; value: number }): LinkGroup {
  const isComment = type === "comm-to" || type === "comm-in";
  return { type: isComment ? "comment" : "footnote", textNo: value };
}

function addDetail(recipient: RecipientGroup, item: MiscInfo): void {
  if (item.type === "loc-no") recipient.localNo = item.value;
  else if (item.type === "rec-time") recipient.receivedAt = item.value;
  else if (item.type === "sent-by") recipient.sentBy = item.value;
  else if (item.type === "sent-at") recipient.sentAt = item.value;
}

/** The texts that these links lead to, each once, and one group of types after another. */
function linkedBy({ misc_info }: TextStat, ...typeGroups: MiscInfo["type"][][]): number[] {
  const textNos: number[] = [];
  for (const types of typeGroups) {
    for (const { type, value } of misc_info) {
      if (types.includes(type) && !textNos.includes(value as number)) textNos.push(value as number);
    }
  }
  return textNos;
}

/** A text's footnotes, then its comments. */
export function childrenOf(stat: TextStat): number[] {
  return linkedBy(stat, ["footn-in"], ["comm-in"]);
}

/** The texts that a text is a comment or a footnote to. */
export function parentsOf(stat: TextStat): number[] {
  return linkedBy(stat, ["comm-to", "footn-to"]);
}
