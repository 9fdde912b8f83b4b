import { KomError } from "../protocol/errors.ts";
import * as wire from "../protocol/types.ts";
import { type AuxFilter, describeAuxItems } from "./aux_items.ts";
import type { Kom } from "./kom.ts";
import { missingConferenceName, withNames } from "./names.ts";
import type { Conference, ConferenceName, MicroConference, ServerInfo } from "./shapes.ts";
import { formatTime } from "./time.ts";

/** What the server gives a conference when the client does not say. */
const DEFAULT_TYPE: wire.ConfType = { ...wire.confType.none, allow_anonymous: 1 };

/** The settings of a conference that can be changed. */
export interface ConferenceSettings {
  name: string;
  presentation: number;
  msg_of_day: number;
  type: Partial<wire.ConfType>;
  supervisor: number;
  super_conf: number;
  permitted_submitters: number;
  nice: number;
}

type WholeSettings = ConferenceSettings & { type: wire.ConfType };
type Setting = keyof ConferenceSettings;

const SETTERS: Record<Setting, (kom: Kom, conf_no: number, to: WholeSettings) => Promise<void>> = {
  name: (kom, conf_no, to) => kom.call("change-name", { conf_no, new_name: to.name }),
  presentation: (kom, conf_no, to) =>
    kom.call("set-presentation", { conf_no, text_no: to.presentation }),
  msg_of_day: (kom, conf_no, to) => kom.call("set-etc-motd", { conf_no, text_no: to.msg_of_day }),
  type: (kom, conf_no, to) => kom.call("set-conf-type", { conf_no, type: to.type }),
  supervisor: (kom, conf_no, to) => kom.call("set-supervisor", { conf_no, admin: to.supervisor }),
  super_conf: (kom, conf_no, to) =>
    kom.call("set-super-conf", { conf_no, super_conf: to.super_conf }),
  permitted_submitters: (kom, conf_no, to) =>
    kom.call("set-permitted-submitters", { conf_no, perm_sub: to.permitted_submitters }),
  nice: (kom, conf_no, to) => kom.call("set-garb-nice", { conf_no, nice: to.nice }),
};

/** A conference's short status. One that has just gone gets a stand-in. */
export function describeMicroConference(
  conf_no: number,
  stored: wire.MicroConference | null,
): MicroConference {
  if (stored) return { conf_no, ...stored };
  return {
    conf_no,
    name: missingConferenceName(conf_no),
    type: wire.confType.none,
    highest_local_no: 0,
    nice: 0,
  };
}

/** A conference's full status. */
export async function readConference(
  kom: Kom,
  conf_no: number,
  aux: AuxFilter,
): Promise<Conference> {
  const stored = await kom.call("get-conf-stat", { conf_no });
  return withNames(kom, (names) => ({
    conf_no,
    ...stored,
    creation_time: formatTime(stored.creation_time),
    last_written: formatTime(stored.last_written),
    creator: names.person(stored.creator),
    supervisor: names.conference(stored.supervisor),
    permitted_submitters: names.conference(stored.permitted_submitters),
    super_conf: names.conference(stored.super_conf),
    aux_items: describeAuxItems(names, stored.aux_items, aux),
  }));
}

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

/** Creates a conference. Its creator supervises it, but is not made a member. */
export async function createConference(
  kom: Kom,
  name: string,
  flags: Partial<wire.ConfType> | undefined,
): Promise<ConferenceName> {
  const type = { ...DEFAULT_TYPE, ...flags };
  return { conf_no: await kom.call("create-conf", { name, type, aux_items: [] }), name };
}

/** Changes settings. Each is a call of its own, so if one is refused the others are put back. */
export async function changeConference(
  kom: Kom,
  conf_no: number,
  changes: Partial<ConferenceSettings>,
): Promise<void> {
  const before = await kom.call("get-conf-stat", { conf_no });
  const after = { ...before, ...changes, type: { ...before.type, ...changes.type } };
  const applied: Setting[] = [];
  const apply = async (settings: Setting[]): Promise<void> => {
    const outcomes = await Promise.allSettled(settings.map(async (setting) => {
      await SETTERS[setting](kom, conf_no, after);
      applied.push(setting);
    }));
    const failure = outcomes.find((outcome) => outcome.status === "rejected");
    if (failure) throw failure.reason;
  };
  // Giving a conference the name it has would be refused as taken.
  const asked = (Object.keys(changes) as Setting[])
    .filter((setting) => setting !== "name" || after.name !== before.name);
  try {
    // A new supervisor can take away our right to change, or restore, anything else.
    await apply(asked.filter((setting) => setting !== "supervisor"));
    await apply(asked.filter((setting) => setting === "supervisor"));
  } catch (error) {
    if (error instanceof KomError) {
      await Promise.allSettled(applied.map((setting) => SETTERS[setting](kom, conf_no, before)));
    }
    throw error;
  }
}
