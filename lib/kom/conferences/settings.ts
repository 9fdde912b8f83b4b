import { KomError } from "../../protocol/errors.ts";
import type { ConfType } from "../../protocol/types.ts";
import type { Kom } from "../kom.ts";

/** The settings of a conference that can be changed. */
export interface ConferenceSettings {
  name: string;
  presentation: number;
  msg_of_day: number;
  type: Partial<ConfType>;
  supervisor: number;
  super_conf: number;
  permitted_submitters: number;
  nice: number;
}

type WholeSettings = ConferenceSettings & { type: ConfType };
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
