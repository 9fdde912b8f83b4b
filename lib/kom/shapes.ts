// What clients are given. The same schemas type the code and make the OpenAPI document.

import * as z from "zod";

/** A number in a reply. */
export function count(example: number): z.ZodInt {
  return z.int().min(0).meta({ examples: [example] });
}

/** A string in a reply. */
export function words(example: string): z.ZodString {
  return z.string().meta({ examples: [example] });
}

const Bit = z.literal([0, 1]);
const Time = z.string().meta({ format: "date-time", examples: ["2026-01-31T12:00:00Z"] });

export const RecipientKind = z.enum(["to", "cc", "bcc"]);
export const LinkKind = z.enum(["comment", "footnote"]);

export const PersonName = z.object({ pers_no: count(6), pers_name: words("Åsa Öberg") })
  .meta({ id: "PersonName" });

export const ConferenceName = z.object({ conf_no: count(3), name: words("Notices") })
  .meta({ id: "ConferenceName" });

export const AuxItem = z.object({
  aux_no: count(3),
  tag: words("fast-reply").describe("The tag's name, or its number if it has none."),
  creator: PersonName,
  created_at: Time,
  flags: z.object({ deleted: Bit, inherit: Bit, secret: Bit, hide_creator: Bit, dont_garb: Bit }),
  inherit_limit: count(1),
  data: words("Well said."),
}).meta({ id: "AuxItem" });

export const Recipient = z.object({
  type: RecipientKind,
  recpt: ConferenceName.nullable(),
  loc_no: count(12),
  rec_time: Time.nullable(),
  sent_by: PersonName.nullable(),
  sent_at: Time.nullable(),
}).meta({ id: "Recipient" });

export const Link = z.object({
  type: LinkKind,
  text_no: count(2),
  author: PersonName.nullable().describe("Null if the linked text cannot be read."),
}).meta({ id: "Link" });

export const TextStatus = z.object({
  text_no: count(1),
  author: PersonName,
  creation_time: Time,
  no_of_marks: count(0),
  recipient_list: z.array(Recipient),
  comment_to_list: z.array(Link),
  comment_in_list: z.array(Link),
  aux_items: z.array(AuxItem),
}).meta({ id: "TextStatus" });

export const Text = TextStatus.extend({
  content_type: words("text/x-kom-basic"),
  subject: words("Fika at three").nullable().describe("Null in lists, unless asked for."),
  body: words("I bring buns.").nullable().optional()
    .describe("Null in lists. Absent if the content is not text: fetch /body."),
}).meta({ id: "Text" });

export const ThreadText = Text.extend({ depth: count(0) }).meta({ id: "ThreadText" });

export const TextPage = z.object({
  texts: z.array(Text),
  next_before: count(41).nullable().describe("The next page's `before`. Null at the end."),
}).meta({ id: "TextPage" });

const ConferenceType = z.object({
  rd_prot: Bit,
  original: Bit,
  secret: Bit,
  letterbox: Bit,
  allow_anonymous: Bit,
  forbid_secret: Bit,
  reserved2: Bit,
  reserved3: Bit,
}).meta({ id: "ConferenceType" });

export const MicroConference = ConferenceName.extend({
  type: ConferenceType,
  highest_local_no: count(12),
  nice: count(77),
}).meta({ id: "MicroConference" });

export const Conference = ConferenceName.extend({
  type: ConferenceType,
  creation_time: Time,
  last_written: Time,
  creator: PersonName,
  presentation: count(0),
  supervisor: ConferenceName.nullable(),
  permitted_submitters: ConferenceName.nullable(),
  super_conf: ConferenceName.nullable(),
  msg_of_day: count(0),
  nice: count(77),
  keep_commented: count(77),
  no_of_members: count(3),
  first_local_no: count(1),
  no_of_texts: count(12),
  expire: count(0),
  aux_items: z.array(AuxItem),
}).meta({ id: "Conference" });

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

export const Person = PersonName.extend({
  presentation: count(0),
  msg_of_day: count(0),
  creation_time: Time,
  last_login: Time,
  privileges: z.object({
    wheel: Bit,
    admin: Bit,
    statistic: Bit,
    create_pers: Bit,
    create_conf: Bit,
    change_name: Bit,
  }),
  flags: z.object({ unread_is_secret: Bit }),
  total_time_present: count(3600).describe("Seconds."),
  sessions: count(4),
  read_texts: count(120),
  created_texts: count(9),
  created_lines: count(40),
  created_bytes: count(2048),
  created_persons: count(0),
  created_confs: count(1),
  no_of_marks: count(2),
  no_of_confs: count(5),
}).meta({ id: "Person" });

export const Presence = z.object({
  session_no: count(17),
  person: PersonName,
  working_conference: ConferenceName.nullable(),
  idle_time: count(30).describe("Seconds."),
  doing: words("Reading."),
  client: z.object({ name: words("example"), version: words("1.0") }),
}).meta({ id: "Presence" });

export const ServerInfo = z.object({
  version: count(20102),
  conf_pres_conf: ConferenceName.nullable(),
  pers_pres_conf: ConferenceName.nullable(),
  motd_conf: ConferenceName.nullable(),
  kom_news_conf: ConferenceName.nullable(),
  motd_of_lyskom: count(0),
}).meta({ id: "ServerInfo" });

export type AuxItem = z.infer<typeof AuxItem>;
export type Conference = z.infer<typeof Conference>;
export type ConferenceName = z.infer<typeof ConferenceName>;
export type Link = z.infer<typeof Link>;
export type LinkKind = z.infer<typeof LinkKind>;
export type Member = z.infer<typeof Member>;
export type Membership = z.infer<typeof Membership>;
export type MembershipType = z.infer<typeof MembershipType>;
export type MicroConference = z.infer<typeof MicroConference>;
export type Person = z.infer<typeof Person>;
export type PersonName = z.infer<typeof PersonName>;
export type Presence = z.infer<typeof Presence>;
export type Recipient = z.infer<typeof Recipient>;
export type RecipientKind = z.infer<typeof RecipientKind>;
export type ServerInfo = z.infer<typeof ServerInfo>;
export type Text = z.infer<typeof Text>;
export type TextPage = z.infer<typeof TextPage>;
export type TextStatus = z.infer<typeof TextStatus>;
export type ThreadText = z.infer<typeof ThreadText>;
export type Unread = z.infer<typeof Unread>;
