import type { AuxFilter } from "../../api/aux_items.ts";
import type { ConferenceName } from "../../api/shapes/common.ts";
import type { Conference } from "../../api/shapes/conferences.ts";
import type { Deadline } from "../../util/deadline.ts";
import type { NamePattern } from "../../api/name_pattern.ts";
import { giveWay } from "../../util/pace.ts";
import { type Kom, nullIfUndefined } from "../kom.ts";
import { withNames } from "../names.ts";
import { weighAuxItems } from "../weights.ts";
import { collate } from "./collation.ts";
import { type ConferenceStat, describeConference, pickFromConference } from "./conferences.ts";
import { lookUp, type Wanted } from "./lookup.ts";

/** How long names are matched before others get a turn, and in all. */
const [SLICE_MS, MATCHING_MS] = [4, 1000];

/** How many statuses are asked for at once, and in all. */
const [WAVE, MAX_STATUSES] = [1000, 5000];

/** How many statuses tell where the new conferences begin. */
const SAMPLES = 64;

/** A page ends before its aux-items pass this size. Heavy ones are fetched only for the page. */
const [MAX_PAGE_AUX, HEAVY_AUX] = [4 * 1024 * 1024, 2 * 1024];

/** About what a described status costs, besides its aux-items. */
const STATUS_WEIGHT = 2048;

/** Which conferences to list, and how. The filters combine. */
export interface ConferenceQuery extends Wanted {
  name?: string;
  contains?: string;
  regexp?: NamePattern;
  /** In milliseconds. */
  created_since?: number;
  creator?: number;
  /** Only conferences with higher numbers. */
  after: number;
  limit: number;
  details: boolean;
  aux: AuxFilter;
}

/** What a step found, and the last conference that it dealt with if it stopped before the end. */
export interface Found<T> {
  found: T[];
  stoppedAt: number | undefined;
}

interface Examined extends ConferenceName {
  auxWeight: number;
  /** Kept if details are wanted and it is light. */
  stored: ConferenceStat | undefined;
}

/** The conferences that the viewer may see and whose names match, by number. */
async function matchNames(
  kom: Kom,
  query: ConferenceQuery,
  stopBy: Deadline,
): Promise<Found<ConferenceName>> {
  const { want_pers, want_confs, contains, regexp } = query;
  const [all, table] = await Promise.all([
    lookUp(kom, query.name ?? "", { want_pers, want_confs }),
    contains ? kom.call("get-collate-table", {}) : undefined,
  ]);
  const candidates = all.filter(({ conf_no }) => conf_no > query.after)
    .sort((one, other) => one.conf_no - other.conf_no);
  if (!table && !regexp) return { found: candidates, stoppedAt: undefined };

  const fold = (text: string): string => collate(text.replaceAll("\u00a0", " "), table!);
  const part = contains && fold(contains);
  const enough = query.creator === undefined && !query.created_since ? query.limit + 1 : Infinity;
  const found: ConferenceName[] = [];
  let pauseAt = performance.now() + SLICE_MS;
  stopBy = Math.min(stopBy, pauseAt + MATCHING_MS);
  for (const candidate of candidates) {
    const { conf_no, name } = candidate;
    if ((!part || fold(name).includes(part)) && (regexp?.test(name) ?? true)) found.push(candidate);
    if (found.length === enough) break;
    if (performance.now() < pauseAt) continue;
    await giveWay();
    if (performance.now() > stopBy || kom.signal.aborted) return { found, stoppedAt: conf_no };
    pauseAt = performance.now() + SLICE_MS;
  }
  return { found, stoppedAt: undefined };
}

/** Numbers are given out in order of time, so samples show where those that are too old end. */
async function skipOld(kom: Kom, list: ConferenceName[], since: number): Promise<ConferenceName[]> {
  if (list.length <= WAVE) return list;
  const stride = Math.ceil(list.length / SAMPLES);
  const areOld = await Promise.all(
    list.filter((_, at) => at % stride === 0).map(({ conf_no }) =>
      pickFromConference(kom, conf_no, ({ creation_time }) => +creation_time < since)
    ),
  );
  const firstNew = areOld.findIndex((isOld) => !isOld);
  return list.slice(Math.max((firstNew < 0 ? areOld.length : firstNew) - 1, 0) * stride);
}

/** Goes through statuses until it has a page of those that match. */
async function matchStatuses(
  kom: Kom,
  candidates: ConferenceName[],
  { creator, created_since, limit, details }: ConferenceQuery,
  stopBy: Deadline,
): Promise<Found<Examined>> {
  const examine = ({ conf_no }: ConferenceName): Promise<Examined | null> =>
    pickFromConference(kom, conf_no, (stored) => {
      if (creator !== undefined && stored.creator !== creator) return null;
      if (created_since && +stored.creation_time < created_since) return null;
      const auxWeight = details ? weighAuxItems(stored.aux_items) : 0;
      const isKept = details && auxWeight <= HEAVY_AUX;
      kom.hold(isKept ? STATUS_WEIGHT + 3 * auxWeight : 0);
      return { conf_no, name: stored.name, auxWeight, stored: isKept ? stored : undefined };
    });
  const list = created_since ? await skipOld(kom, candidates, created_since) : candidates;
  const found: Examined[] = [];
  // The first wave is a page, which is all it takes when most match.
  for (let at = 0, size = Math.min(limit + 1, WAVE); at < list.length; at += size, size = WAVE) {
    if (at > 0 && (found.length >= limit || at >= MAX_STATUSES || performance.now() > stopBy)) {
      return { found, stoppedAt: list[at - 1].conf_no };
    }
    const wave = await Promise.all(list.slice(at, at + size).map(examine));
    found.push(...wave.filter((conference) => conference !== null));
  }
  return { found, stoppedAt: undefined };
}

function firstOf<T extends ConferenceName>(
  { found, stoppedAt }: Found<T>,
  count: number,
): Found<T> {
  if (found.length <= count) return { found, stoppedAt };
  return { found: found.slice(0, count), stoppedAt: found[count - 1].conf_no };
}

async function inDetail(
  kom: Kom,
  all: Found<Examined>,
  aux: AuxFilter,
): Promise<Found<Conference>> {
  const room = Math.min(MAX_PAGE_AUX, kom.room / 12);
  let weight = 0;
  const over = all.found.findIndex(({ auxWeight }, at) => (weight += auxWeight) > room && at > 0);
  const { found, stoppedAt } = firstOf(all, over < 0 ? Infinity : over);
  const described = await Promise.all(found.map(async ({ conf_no, stored }) => {
    const whole = stored ?? await kom.call("get-conf-stat", { conf_no }).catch(nullIfUndefined);
    return whole && withNames(kom, (names) => describeConference(names, conf_no, whole, aux));
  }));
  return { found: described.filter((conference) => conference !== null), stoppedAt };
}

/** A page of conferences by number. The work is bounded, so it may be short before the end. */
export async function listConferences(
  kom: Kom,
  query: ConferenceQuery,
): Promise<Found<ConferenceName | Conference>> {
  const stopBy = (performance.now() + kom.deadline) / 2;
  const named = await matchNames(kom, query, stopBy);
  if (!query.details && query.creator === undefined && !query.created_since) {
    return firstOf(named, query.limit);
  }
  const { found, stoppedAt = named.stoppedAt } = await matchStatuses(
    kom,
    named.found,
    query,
    stopBy,
  );
  const page = firstOf({ found, stoppedAt }, query.limit);
  if (query.details) return await inDetail(kom, page, query.aux);
  return { ...page, found: page.found.map(({ conf_no, name }) => ({ conf_no, name })) };
}
