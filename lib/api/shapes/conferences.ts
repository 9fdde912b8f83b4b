import * as z from "zod";
import { AuxItem, Bit, ConferenceName, count, PersonName, Time, words } from "./common.ts";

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

export const DirectoryEntry = ConferenceName.extend({
  type: ConferenceType,
  no_of_members: count(3),
  last_written: Time.nullable().describe("Null if nobody has written there."),
  presentation: count(0),
  first_line: words("Recipes and baking.").nullable()
    .describe("Up to 200 characters of the presentation's first line, if the caller may read it."),
}).meta({ id: "DirectoryEntry" });

export type DirectoryEntry = z.infer<typeof DirectoryEntry>;
export type ApiMicroConference = z.infer<typeof MicroConference>;
export type Conference = z.infer<typeof Conference>;
