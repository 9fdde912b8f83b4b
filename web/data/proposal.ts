// What a new draft starts with: its subject and its recipients. With no network they come from the
// device.

import type { WriteQuery } from "../core/paths.ts";
import type { Text } from "../sdk.ts";
import { conferencesOf } from "./conferences.ts";
import { type Draft, type DraftRecipient, parentOf } from "./drafts.ts";
import { membershipsOf } from "./memberships.ts";
import { networkOf } from "./network.ts";
import { fetchProposals, proposalsOf } from "./recipients.ts";
import { textsOf } from "./texts.ts";
import type { User } from "./user.ts";

export type Proposal = Pick<Draft, "subject" | "body" | "recipients" | "parentCreated">;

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

/** `known` is what a text on the device says of the conference. */
async function recipientOf(
  user: User,
  conf_no: number,
  type: DraftRecipient["type"] = "to",
  known?: { name: string; isPerson: boolean },
): Promise<DraftRecipient[]> {
  const conferences = conferencesOf(user);
  const stored = conferences.get(conf_no) ?? membershipsOf(user).of(conf_no)?.conference ??
    (known && { name: known.name, type: { letterbox: Number(known.isPerson) } });
  const found = await networkOf(user)
    .freshOrStored<typeof stored>((options) => conferences.find(conf_no, options), stored);
  if (!found) return [];
  return [{
    type,
    conf_no,
    name: found.name,
    kind: found.type.letterbox ? "person" : "conference",
  }];
}

const withOwnCopy = (user: User, [recipient]: DraftRecipient[]): DraftRecipient[] =>
  recipient ? withRecipient(user, [], recipient) : [];

function readText(user: User, textNo: number): Promise<Text | undefined> {
  const texts = textsOf(user);
  return networkOf(user).freshOrStored((options) => texts.read(textNo, options), texts.get(textNo));
}

async function forReply(user: User, origin: WriteQuery, textNo: number): Promise<Proposal> {
  const proposals = proposalsOf(user);
  const [parent, proposed] = await Promise.all([
    readText(user, textNo),
    origin.comment
      ? networkOf(user).freshOrStored(
        (options) => fetchProposals(user, [textNo], options).then(() => proposals.get(textNo)),
        proposals.get(textNo),
      )
      : undefined,
  ]);
  if (!parent) return { subject: "", recipients: [] };
  const { pers_no, pers_name } = parent.author;
  const named = origin.answer
    ? [{ type: "to", recpt: { conf_no: pers_no, name: pers_name } } as const]
    : proposed ?? parent.recipient_list;
  const recipients = (await Promise.all(
    named.map(({ type, recpt }) =>
      recpt
        ? recipientOf(user, recpt.conf_no, type, {
          ...recpt,
          isPerson: recpt.conf_no === pers_no,
        })
        : []
    ),
  )).flat();
  return {
    subject: parent.subject ?? "",
    recipients: origin.answer ? withOwnCopy(user, recipients) : recipients,
    parentCreated: parent.creation_time,
  };
}

async function forPresentation(user: User, confNo: number): Promise<Proposal> {
  const [owner, info] = await Promise.all([
    conferencesOf(user).read(confNo),
    user.session.readServerInfo(),
  ]);
  const place = owner.type.letterbox ? info.pers_pres_conf : info.conf_pres_conf;
  // A secret conference must not be announced in a public one.
  const recipients = await recipientOf(user, !owner.type.secret && place?.conf_no || confNo);
  const old = owner.presentation ? await readText(user, owner.presentation) : undefined;
  return { subject: owner.name, body: old?.body ?? "", recipients };
}

export async function propose(user: User, origin: WriteQuery): Promise<Proposal> {
  const parentNo = parentOf(origin);
  if (parentNo) return await forReply(user, origin, parentNo);
  if (origin.presentation) return await forPresentation(user, origin.presentation);
  const recipients = origin.to ? await recipientOf(user, origin.to) : [];
  return { subject: "", recipients: withOwnCopy(user, recipients) };
}
