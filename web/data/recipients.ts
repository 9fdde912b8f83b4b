// Where a text goes. The server silently passes it on from a conference where its author may not
// write, so the recipient that was chosen is not always the one that gets it.

import { batch } from "@preact/signals";
import type { CallOptions, Conference, ReplyOf } from "../sdk.ts";
import { conferencesOf } from "./conferences.ts";
import type { Table } from "./database.ts";
import { membershipsOf } from "./memberships.ts";
import { ONCE } from "./network.ts";
import { mayWriteIn } from "./rights.ts";
import type { User } from "./user.ts";

/** As far as lyskomd follows super-conferences by default. */
const MOST_HOPS = 17;

export type ProposedRecipients = ReplyOf<"proposeRecipients">["recipient_list"];

/** The recipients that the gateway last proposed for a comment to each text on the device. */
export const proposalsOf = (user: User): Table<number, ProposedRecipients> =>
  user.database.table("proposals");

export async function fetchProposals(
  user: User,
  text_nos: number[],
  options: CallOptions = ONCE,
): Promise<void> {
  const { recipient_lists } = await user.session.proposeRecipientsForMany({ text_nos }, options);
  batch(() => text_nos.forEach((no) => proposalsOf(user).set(no, recipient_lists[no] ?? [])));
}

/** The conference that gets a text, `null` if none does, or `undefined` if that is not known. */
export function destinationOf(user: User, confNo: number): Conference | null | undefined {
  if (!membershipsOf(user).all.value.value) return undefined;
  for (let hops = 0; hops <= MOST_HOPS; hops++) {
    const conference = conferencesOf(user).get(confNo);
    if (!conference || mayWriteIn(user, conference)) return conference;
    if (!conference.super_conf) break;
    confNo = conference.super_conf.conf_no;
  }
  return null;
}

/** Fetches the conferences that `destinationOf` needs. */
export async function renewDestination(
  user: User,
  confNo: number,
  options: CallOptions = ONCE,
): Promise<void> {
  for (let hops = 0; hops <= MOST_HOPS; hops++) {
    const conference = await conferencesOf(user).find(confNo, options);
    if (conference?.permitted_submitters) await membershipsOf(user).all.renew();
    if (!conference?.super_conf || mayWriteIn(user, conference)) return;
    confNo = conference.super_conf.conf_no;
  }
}
