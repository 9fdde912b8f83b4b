import * as z from "zod";
import { Bit, ConferenceName, count, PersonName, Time, words } from "./common.ts";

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

export const SessionStatus = Presence.extend({
  person: PersonName.nullable().describe("Null if nobody is logged in."),
  invisible: z.boolean(),
  connection_time: Time,
  username: words("httpkom%gateway").describe("What the client says that its user is called."),
  hostname: words("localhost"),
  ident_user: words("unknown"),
}).meta({ id: "SessionStatus" });

export type Person = z.infer<typeof Person>;
export type Presence = z.infer<typeof Presence>;
export type SessionStatus = z.infer<typeof SessionStatus>;
