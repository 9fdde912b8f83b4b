import type { ConfType } from "../../protocol/types.ts";
import { applyAllOrNone, type Change, changesFlags } from "../changes.ts";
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
  keep_commented: number;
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
  keep_commented: (kom, conf_no, to) =>
    kom.call("set-keep-commented", { conf_no, keep_commented: to.keep_commented }),
};

/** The server keeps the number of a text or conference that is gone, but does not take it again. */
async function canBeRestored(kom: Kom, setting: Setting, before: WholeSettings): Promise<boolean> {
  switch (setting) {
    case "presentation":
    case "msg_of_day":
      return before[setting] === 0 || await kom.textStat(before[setting]) !== null;
    case "super_conf":
    case "permitted_submitters":
      return before[setting] === 0 || await kom.conference(before[setting]) !== null;
    default:
      return true;
  }
}

/** Changes the settings that differ. If one is refused, the others are put back. */
export async function changeConference(
  kom: Kom,
  conf_no: number,
  changes: Partial<ConferenceSettings>,
): Promise<void> {
  const before = await kom.call("get-conf-stat", { conf_no });
  const after = { ...before, ...changes, type: { ...before.type, ...changes.type } };
  const differing = (Object.keys(changes) as Setting[]).filter((setting) =>
    setting === "type"
      ? changesFlags(before.type, changes.type)
      : after[setting] !== before[setting]
  );
  // What cannot be put back waits until the rest has been taken. A new supervisor comes last of all,
  // since it can take away our right to change, or restore, anything else.
  const stageOf = async (setting: Setting): Promise<number> => {
    if (setting === "supervisor") return 2;
    return differing.length === 1 || await canBeRestored(kom, setting, before) ? 0 : 1;
  };
  const stageNumbers = await Promise.all(differing.map(stageOf));
  const stages: Change[][] = [[], [], []];
  differing.forEach((field, at) =>
    stages[stageNumbers[at]].push({
      field,
      apply: () => SETTERS[field](kom, conf_no, after),
      undo: () => SETTERS[field](kom, conf_no, before),
    })
  );
  await applyAllOrNone(stages);
}
