import * as z from "zod";
import { count, PersonName, Time, words } from "./common.ts";
import { ServerStatus } from "./server.ts";

export const Account = PersonName.extend({
  creation_time: Time,
  last_login: Time,
  created_texts: count(9).describe("Deleted ones too."),
  is_administrator: z.boolean(),
  is_locked: z.boolean().describe("Locked through this gateway, and not logged in since."),
}).meta({ id: "Account" });

export const ClubState = z.object({
  version: words("0.3.0").describe("The gateway's."),
  server: ServerStatus,
  index: z.object({
    backlog: count(0).nullable().describe("Texts still to index. Null while it does not work."),
  }).nullable().describe("Null if the server has no index."),
  push: z.object({
    subscriptions: count(12),
    sent: count(340).describe("Since the gateway started."),
    failed: count(0).describe("Refused or put off by a push service, since the gateway started."),
  }).nullable().describe("For all the gateway's servers. Null if push is off."),
  backup: z.object({ last: Time.nullable() }).nullable()
    .describe("Null unless the gateway runs the server itself."),
}).meta({ id: "ClubState" });

export type Account = z.infer<typeof Account>;
export type ClubState = z.infer<typeof ClubState>;
