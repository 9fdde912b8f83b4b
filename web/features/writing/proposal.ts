// What a new draft starts with: its subject and its recipients.

import { ignoring } from "../../core/errors.ts";
import type { WriteQuery } from "../../core/paths.ts";
import type { User } from "../../core/user.ts";
import type { Conference, Text } from "../../sdk.ts";
import { type Draft, type DraftRecipient, parentOf } from "./drafts.ts";

export interface Proposal {
  fields: Pick<Draft, "subject" | "body" | "recipients">;
  /** The text that is commented on. Absent also if it is gone. */
  parent?: Text;
}

/** Adds a recipient. A letter also goes to its author's letterbox, or its answers would lack it. */
export function withRecipient(
  { person }: User,
  recipients: DraftRecipient[],
  added: DraftRecipient,
): DraftRecipient[] {
  const own = { type: "to", conf_no: person.pers_no, name: person.pers_name, kind: "person" };
  const all = [...recipients, added, ...added.kind === "person" ? [own as DraftRecipient] : []];
  return all.filter(({ conf_no }, index) => all.findIndex((r) => r.conf_no === conf_no) === index);
}

async function recipientOf(
  { session }: User,
  conf_no: number,
  type: DraftRecipient["type"] = "to",
): Promise<DraftRecipient[]> {
  const found = await session.readConference({ conf_no })
    .catch(ignoring("UndefinedConference", "ConferenceZero"));
  if (!found) return [];
  return [{
    type,
    conf_no,
    name: found.name,
    kind: found.type.letterbox ? "person" : "conference",
  }];
}

async function forLetterOrText(user: User, confNo: number | undefined): Promise<DraftRecipient[]> {
  const [recipient] = confNo ? await recipientOf(user, confNo) : [];
  return recipient ? withRecipient(user, [], recipient) : [];
}

async function forReply(user: User, origin: WriteQuery, text_no: number): Promise<Proposal> {
  const { session } = user;
  const [parent, proposed] = await Promise.all([
    session.readText({ text_no }).catch(ignoring("NoSuchText")),
    origin.comment
      ? session.proposeRecipients({ text_no }).catch(ignoring("NoSuchText"))
      : undefined,
  ]);
  if (!parent) return { fields: { subject: "", recipients: [] } };
  const recipients = origin.answer ? await forLetterOrText(user, parent.author.pers_no) : (
    await Promise.all(
      (proposed ?? parent).recipient_list.map(({ type, recpt }) =>
        recpt ? recipientOf(user, recpt.conf_no, type) : []
      ),
    )
  ).flat();
  return { parent, fields: { subject: parent.subject ?? "", recipients } };
}

async function forPresentation(user: User, conf_no: number): Promise<Proposal> {
  const { session } = user;
  const [owner, info] = await Promise.all([
    session.readConference({ conf_no, micro: false }) as Promise<Conference>,
    session.readServerInfo(),
  ]);
  const place = owner.type.letterbox ? info.pers_pres_conf : info.conf_pres_conf;
  // A secret conference must not be announced in a public one.
  const recipients = await recipientOf(user, !owner.type.secret && place?.conf_no || conf_no);
  const old = owner.presentation
    ? await session.readText({ text_no: owner.presentation }).catch(ignoring("NoSuchText"))
    : undefined;
  return { fields: { subject: owner.name, body: old?.body ?? "", recipients } };
}

export async function propose(user: User, origin: WriteQuery): Promise<Proposal> {
  const parentNo = parentOf(origin);
  if (parentNo) return await forReply(user, origin, parentNo);
  if (origin.presentation) return await forPresentation(user, origin.presentation);
  return { fields: { subject: "", recipients: await forLetterOrText(user, origin.to) } };
}
