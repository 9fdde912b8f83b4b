import * as z from "zod";
import { AuxItem, ConferenceName, count, Time, words } from "./common.ts";

export const ServerInfo = z.object({
  version: count(20102),
  conf_pres_conf: ConferenceName.nullable(),
  pers_pres_conf: ConferenceName.nullable(),
  motd_conf: ConferenceName.nullable(),
  kom_news_conf: ConferenceName.nullable(),
  motd_of_lyskom: count(0),
  aux_items: z.array(AuxItem),
}).meta({ id: "ServerInfo" });

export const ServerStatus = z.object({
  time: Time,
  boot_time: Time,
  db_status: words("clean").describe("`backup` if the server started from a backup."),
  protocol_version: count(11),
  server_software: words("lyskomd"),
  software_version: words("2.1.2"),
  no_of_texts: count(1200).nullable(),
  no_of_confs: count(40).nullable().describe("Letterboxes included."),
  no_of_persons: count(12).nullable(),
  no_of_sessions: count(3).nullable(),
}).meta({ id: "ServerStatus" });

export type ServerInfo = z.infer<typeof ServerInfo>;
export type ServerStatus = z.infer<typeof ServerStatus>;
