import { confNo as confNoType } from "../../protocol/types.ts";
import { auxData } from "./aux_items.ts";
import { type Kom, nullIfUndefined } from "../kom.ts";
import { findMembership } from "../conferences/memberships.ts";
import { groupMiscInfo } from "./misc_info.ts";
import type { ConferenceName } from "../../api/shapes/common.ts";
import type { RecipientKind } from "../../api/shapes/texts.ts";

const KINDS_BY_NUMBER: Record<string, RecipientKind> = { 1: "cc", 15: "bcc" };

/** A recipient that a comment should have. */
export interface ProposedRecipient {
  type: RecipientKind;
  recpt: ConferenceName;
}

async function propose(
  kom: Kom,
  conf_no: number,
  type: RecipientKind,
): Promise<ProposedRecipient | null> {
  const conference = conf_no <= confNoType.max ? await kom.conference(conf_no) : null;
  return conference && { type, recpt: { conf_no, name: conference.name } };
}

async function whereCommentsGo(kom: Kom, conf_no: number): Promise<ProposedRecipient | null> {
  const conference = await kom.call("get-conf-stat", { conf_no }).catch(nullIfUndefined);
  if (!conference) return null;
  const { type, super_conf, name } = conference;
  const redirected = type.original && super_conf ? await propose(kom, super_conf, "to") : null;
  return redirected ?? { type: "to", recpt: { conf_no, name } };
}

/** The author's letterbox, unless its send-comments-to item names another place, or none. */
async function whereAuthorReads(kom: Kom, author: number): Promise<ProposedRecipient | null> {
  const letterbox = await kom.call("get-conf-stat", { conf_no: author }).catch(nullIfUndefined);
  if (!letterbox) return null;
  const [place, kind] = auxData(letterbox.aux_items, "send-comments-to")?.split(" ") ?? [];
  if (place === "0") return null;
  const wished = /^\d+$/.test(place ?? "")
    ? await propose(kom, Number(place), KINDS_BY_NUMBER[kind] ?? "to")
    : null;
  return wished ?? { type: "to", recpt: { conf_no: author, name: letterbox.name } };
}

async function isActiveMember(kom: Kom, pers_no: number, conf_no: number): Promise<boolean> {
  const membership = await findMembership(kom, { pers_no, conf_no });
  return membership !== null && !membership.type.passive;
}

/** The recipients for a comment to a text, by the conventions of the specification. */
export async function commentRecipients(kom: Kom, text_no: number): Promise<ProposedRecipient[]> {
  const stat = await kom.call("get-text-stat", { text_no });
  const direct = groupMiscInfo(stat).recipients.filter(({ type }) => type === "to");
  const [forAuthor, ...places] = await Promise.all([
    whereAuthorReads(kom, stat.author),
    ...direct.map(({ confNo }) => whereCommentsGo(kom, confNo)),
  ]);
  const recipients = new Map(
    places.filter((place) => place !== null).map((place) => [place.recpt.conf_no, place]),
  );
  if (forAuthor && !recipients.has(forAuthor.recpt.conf_no)) {
    const sees = await Promise.all(
      [...recipients.keys()].map((confNo) => isActiveMember(kom, stat.author, confNo)),
    );
    if (!sees.includes(true)) recipients.set(forAuthor.recpt.conf_no, forAuthor);
  }
  return [...recipients.values()];
}
