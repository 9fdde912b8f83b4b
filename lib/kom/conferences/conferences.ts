import * as wire from "../../protocol/types.ts";
import type { ReplyOf } from "../../protocol/calls.ts";
import type { Prepared } from "../../protocol/requests.ts";
import type { AuxFilter } from "../../api/aux_items.ts";
import { describeAuxItems } from "../texts/aux_items.ts";
import { type Kom, nullIfUndefined } from "../kom.ts";
import { missingConferenceName, type Names, withNames } from "../names.ts";
import type { ApiMicroConference, Conference } from "../../api/shapes/conferences.ts";
import type { ConferenceName } from "../../api/shapes/common.ts";
import { formatTime } from "../../api/time.ts";

/** A conference's full status, as the server gives it. */
export type ConferenceStat = ReplyOf<"get-conf-stat">;

/** What the server gives a conference when the client does not say. */
const DEFAULT_TYPE: wire.ConfType = { ...wire.confType.none, allow_anonymous: 1 };

/** How many days a new conference keeps its texts. lyskomd's own default is 77. */
export const DEFAULT_NICE = 36_500;

/** A conference's short status. One that has just gone gets a stand-in. */
export function describeMicroConference(
  conf_no: number,
  stored: wire.MicroConference | null,
): ApiMicroConference {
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
export function describeConference(
  names: Names,
  conf_no: number,
  stored: ConferenceStat,
  aux: AuxFilter,
): Conference {
  return {
    conf_no,
    ...stored,
    creation_time: formatTime(stored.creation_time),
    last_written: formatTime(stored.last_written),
    creator: names.person(stored.creator),
    supervisor: names.conference(stored.supervisor),
    permitted_submitters: names.conference(stored.permitted_submitters),
    super_conf: names.conference(stored.super_conf),
    aux_items: describeAuxItems(names, stored.aux_items, aux),
  };
}

/** Fetches and describes a conference's full status. */
export async function readConference(
  kom: Kom,
  conf_no: number,
  aux: AuxFilter,
): Promise<Conference> {
  const stored = await kom.call("get-conf-stat", { conf_no });
  return withNames(kom, (names) => describeConference(names, conf_no, stored, aux));
}

/**
 * What `pick` takes from a conference's status, or `null` if it is deleted or secret. Anyone can
 * load a conference with aux-items, so a request that goes through many must not keep their statuses.
 */
export function pickFromConference<T>(
  kom: Kom,
  conf_no: number,
  pick: (stored: ConferenceStat) => T,
): Promise<T | null> {
  return kom.batch((step) => step.call("get-conf-stat", { conf_no }).then(pick, nullIfUndefined));
}

/** Creates a conference. Its creator supervises it, but is not made a member. */
export async function createConference(
  kom: Kom,
  { name, type: flags, nice }: { name: string; type?: Partial<wire.ConfType>; nice: number },
): Promise<ConferenceName> {
  const type = { ...DEFAULT_TYPE, ...flags };
  const conf_no = await kom.call("create-conf", { name, type, aux_items: [] });
  await kom.call("set-garb-nice", { conf_no, nice });
  return { conf_no, name };
}

/**
 * Makes a client's own create-conf call. The lifetime is sent before the client learns the number,
 * so one that the client sets comes later and holds.
 */
export function createConferenceVerbatim(kom: Kom, call: Prepared<string>): Promise<string> {
  const onReply = (reply: string): void => {
    // Waiting for it would put the reply behind those of later calls. Only a broken link fails it.
    kom.call("set-garb-nice", { conf_no: Number(reply), nice: DEFAULT_NICE }).catch(() => {});
  };
  return kom.send(call, { onReply });
}
