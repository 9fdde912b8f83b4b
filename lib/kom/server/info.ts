import type { Kom } from "../kom.ts";
import { withNames } from "../names.ts";
import type { ServerInfo } from "../../api/shapes/server.ts";

/** The server's version and its special conferences. */
export async function readServerInfo(kom: Kom): Promise<ServerInfo> {
  const info = await kom.call("get-info", {});
  return withNames(kom, (names) => ({
    version: info.version,
    conf_pres_conf: names.conference(info.conf_pres_conf),
    pers_pres_conf: names.conference(info.pers_pres_conf),
    motd_conf: names.conference(info.motd_conf),
    kom_news_conf: names.conference(info.kom_news_conf),
    motd_of_lyskom: info.motd_of_lyskom,
  }));
}
