import type { Kom } from "../kom.ts";
import { withNames } from "../names.ts";
import { describeAuxItems } from "../texts/aux_items.ts";
import type { ServerInfo } from "../../api/shapes/server.ts";

/** The server's version, its special conferences and its aux-items. */
export async function readServerInfo(kom: Kom): Promise<ServerInfo> {
  const info = await kom.call("get-info", {});
  return withNames(kom, (names) => ({
    version: info.version,
    conf_pres_conf: names.conference(info.conf_pres_conf),
    pers_pres_conf: names.conference(info.pers_pres_conf),
    motd_conf: names.conference(info.motd_conf),
    kom_news_conf: names.conference(info.kom_news_conf),
    motd_of_lyskom: info.motd_of_lyskom,
    aux_items: describeAuxItems(names, info.aux_item_list, "all"),
  }));
}

/** The settings of a server that can be changed. */
export interface ServerSettings {
  conf_pres_conf: number;
  pers_pres_conf: number;
  motd_conf: number;
  kom_news_conf: number;
  motd_of_lyskom: number;
}

/** Changes settings, all or none. */
export async function changeServerInfo(kom: Kom, changes: Partial<ServerSettings>): Promise<void> {
  const { motd_of_lyskom: text_no, ...conferences } = changes;
  if (Object.keys(conferences).length > 0) {
    await kom.call("set-info", { info: { ...await kom.call("get-info", {}), ...changes } });
  } else if (text_no !== undefined) {
    // This works even when one of the special conferences has been deleted.
    await kom.call("set-motd-of-lyskom", { text_no });
  }
}
