import { isRefusal } from "../../protocol/errors.ts";
import { keptFieldError } from "../changes.ts";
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
export interface ServerInfoSettings {
  conf_pres_conf: number;
  pers_pres_conf: number;
  motd_conf: number;
  kom_news_conf: number;
  motd_of_lyskom: number;
}

const SPECIAL_CONFERENCES = [
  "conf_pres_conf",
  "pers_pres_conf",
  "motd_conf",
  "kom_news_conf",
] as const;

/** Changes the settings that differ, all or none. */
export async function changeServerInfo(
  kom: Kom,
  changes: Partial<ServerInfoSettings>,
): Promise<void> {
  const before = await kom.call("get-info", {});
  const info = { ...before, ...changes };
  const isKept = (field: keyof ServerInfoSettings): boolean => info[field] === before[field];
  if (SPECIAL_CONFERENCES.every(isKept)) {
    if (isKept("motd_of_lyskom")) return;
    // Unlike set-info, this works when one of the special conferences has been deleted.
    return await kom.call("set-motd-of-lyskom", { text_no: info.motd_of_lyskom });
  }
  // The server checks every field again, also those that stay as they are.
  await kom.call("set-info", { info }).catch((error) => {
    if (!isRefusal(error, "no-such-text") || !isKept("motd_of_lyskom")) throw error;
    return kom.call("set-info", { info: { ...info, motd_of_lyskom: 0 } });
  }).catch((error) => {
    if (isRefusal(error, "mark-limit") && isKept("motd_of_lyskom")) {
      throw keptFieldError("motd_of_lyskom", "its text has as many marks as a text can have");
    }
    if (!isRefusal(error, "undefined-conference", "conference-zero")) throw error;
    const refused = SPECIAL_CONFERENCES.filter((field) => info[field] === error.status);
    if (refused.length === 0 || !refused.every(isKept)) throw error;
    throw keptFieldError(refused[0], `conference ${error.status} does not exist`);
  });
}
