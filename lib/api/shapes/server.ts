import * as z from "zod";
import { ConferenceName, count } from "./common.ts";

export const ServerInfo = z.object({
  version: count(20102),
  conf_pres_conf: ConferenceName.nullable(),
  pers_pres_conf: ConferenceName.nullable(),
  motd_conf: ConferenceName.nullable(),
  kom_news_conf: ConferenceName.nullable(),
  motd_of_lyskom: count(0),
}).meta({ id: "ServerInfo" });

export type ServerInfo = z.infer<typeof ServerInfo>;
