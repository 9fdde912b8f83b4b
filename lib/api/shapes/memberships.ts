import * as z from "zod";
import { Bit, count, PersonName, Time } from "./common.ts";
import { MicroConference } from "./conferences.ts";

export const MembershipType = z.object({
  invitation: Bit,
  passive: Bit,
  secret: Bit,
  passive_message_invert: Bit,
}).meta({ id: "MembershipType" });

const AddedBy = PersonName.nullable().describe("Null if the server has no record of it.");

export const Membership = z.object({
  pers_no: count(6),
  conference: MicroConference,
  position: count(0),
  priority: count(100),
  last_time_read: Time,
  added_by: AddedBy,
  added_at: Time,
  type: MembershipType,
}).meta({ id: "Membership" });

export const Member = z.object({
  person: PersonName,
  added_by: AddedBy,
  added_at: Time,
  type: MembershipType,
}).meta({ id: "Member" });

export const Unread = z.object({
  pers_no: count(6),
  conf_no: count(3),
  no_of_unread: count(1),
  unread_texts: z.array(count(7)),
  is_secret: z.literal(true).optional()
    .describe("Only there if the person keeps their reading secret. The list is then empty."),
}).meta({ id: "Unread" });

export const UnreadConference = z.object({
  conference: MicroConference,
  priority: count(100),
  no_of_unread: count(12).describe("At most 1,000, or `texts`."),
  has_more: z.boolean().describe("Whether there are more unread texts than were counted."),
  unread_texts: z.array(count(1)).optional().describe("With `texts`: their numbers, oldest first."),
}).meta({ id: "UnreadConference" });

export type ApiMembershipType = z.infer<typeof MembershipType>;
export type ApiMembership = z.infer<typeof Membership>;
export type Member = z.infer<typeof Member>;
export type Unread = z.infer<typeof Unread>;
export type UnreadConference = z.infer<typeof UnreadConference>;
