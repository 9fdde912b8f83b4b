import * as z from "zod";
import { Bit, count, PersonName, Time } from "./common.ts";
import { MicroConference } from "./conferences.ts";

export const MembershipType = z.object({
  invitation: Bit,
  passive: Bit,
  secret: Bit,
  passive_message_invert: Bit,
}).meta({ id: "MembershipType" });

export const Membership = z.object({
  pers_no: count(6),
  conference: MicroConference,
  position: count(0),
  priority: count(100),
  last_time_read: Time,
  added_by: PersonName,
  added_at: Time,
  type: MembershipType,
}).meta({ id: "Membership" });

export const Member = z.object({
  person: PersonName,
  added_by: PersonName,
  added_at: Time,
  type: MembershipType,
}).meta({ id: "Member" });

export const Unread = z.object({
  pers_no: count(6),
  conf_no: count(3),
  no_of_unread: count(1),
  unread_texts: z.array(count(7)),
}).meta({ id: "Unread" });

export type MembershipType = z.infer<typeof MembershipType>;
export type Membership = z.infer<typeof Membership>;
export type Member = z.infer<typeof Member>;
export type Unread = z.infer<typeof Unread>;
