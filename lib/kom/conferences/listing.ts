import type { AuxFilter } from "../../api/aux_items.ts";
import type { NamePattern } from "../../api/name_pattern.ts";
import type { ConferenceName } from "../../api/shapes/common.ts";
import type { Conference } from "../../api/shapes/conferences.ts";
import { type Kom, nullIfUndefined } from "../kom.ts";
import { withNames } from "../names.ts";
import { abridge, Allowance, isAbridged, PageSize } from "../paging.ts";
import { collate } from "./collation.ts";
import { type ConferenceStat, describeConference, pickFromConference } from "./conferences.ts";
import { lookUp, type Wanted } from "./lookup.ts";

/** How many statuses are asked for at once, and for one page. */
const STATUSES_AT_ONCE = 1000;
const MAX_STATUSES = 5000;

/** How many statuses tell where the new conferences begin. */
const SAMPLES = 64;

/** A full status names four conferences. */
const CALLS_FOR_DETAILS = 4;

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
export interface ConferencePage<T> {
  found: T[];
  stoppedAt: number | undefined;
}

interface Examined extends ConferenceName {
  /** Kept, abridged, if details are wanted. */
  stored: ConferenceStat | undefined;
}

/** The conferences that the viewer may see and whose names match, by number. */
async function matchNames(
  kom: Kom,
  query: ConferenceQuery,
  allowance: Allowance,
): Promise<ConferencePage<ConferenceName>> {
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
  for (const candidate of candidates) {
    const { conf_no, name } = candidate;
    if ((!part || fold(name).includes(part)) && (regexp?.test(name) ?? true)) found.push(candidate);
    if (found.length === enough) break;
    if (!await allowance.allowsMore() || kom.signal.aborted) return { found, stoppedAt: conf_no };
  }
  return { found, stoppedAt: undefined };
}

/** Numbers are given out in order of time, so samples show where those that are too old end. */
async function skipOld(kom: Kom, list: ConferenceName[], since: number): Promise<ConferenceName[]> {
  if (list.length <= STATUSES_AT_ONCE) return list;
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
  allowance: Allowance,
): Promise<ConferencePage<Examined>> {
  const examine = ({ conf_no }: ConferenceName): Promise<Examined | null> =>
    pickFromConference(kom, conf_no, (stored) => {
      if (creator !== undefined && stored.creator !== creator) return null;
      if (created_since && +stored.creation_time < created_since) return null;
      if (details) abridge(stored);
      return kom.keep({ conf_no, name: stored.name, stored: details ? stored : undefined });
    });
  const list = created_since ? await skipOld(kom, candidates, created_since) : candidates;
  const found: Examined[] = [];
  for (let at = 0; at < list.length;) {
    if (at > 0 && (found.length >= limit || at >= MAX_STATUSES || allowance.isSpent)) {
      return { found, stoppedAt: list[at - 1].conf_no };
    }
    // The first round trip asks for one page, which is enough when most match.
    const wanted = at === 0 ? limit + 1 : Infinity;
    const count = Math.min(wanted, STATUSES_AT_ONCE);
    const examined = await Promise.all(list.slice(at, at + count).map(examine));
    found.push(...examined.filter((conference) => conference !== null));
    at += count;
  }
  return { found, stoppedAt: undefined };
}

function firstOf<T extends ConferenceName>(
  { found, stoppedAt }: ConferencePage<T>,
  count: number,
): ConferencePage<T> {
  if (found.length <= count) return { found, stoppedAt };
  return { found: found.slice(0, count), stoppedAt: found[count - 1].conf_no };
}

async function inDetail(
  kom: Kom,
  all: ConferencePage<Examined>,
  aux: AuxFilter,
): Promise<ConferencePage<Conference>> {
  const page = new PageSize(kom, "conferences");
  const over = all.found.findIndex(({ stored }) => !page.add(stored!, CALLS_FOR_DETAILS));
  const { found, stoppedAt } = firstOf(all, over < 0 ? Infinity : over);
  const described = await Promise.all(found.map(async ({ conf_no, stored }) => {
    const whole = isAbridged(stored!)
      ? await kom.call("get-conf-stat", { conf_no }).catch(nullIfUndefined)
      : stored!;
    return whole && withNames(kom, (names) => describeConference(names, conf_no, whole, aux));
  }));
  return { found: described.filter((conference) => conference !== null), stoppedAt };
}

/** A page of conferences by number. The work is bounded, so it may be short before the end. */
export async function listConferences(
  kom: Kom,
  query: ConferenceQuery,
): Promise<ConferencePage<ConferenceName | Conference>> {
  const allowance = new Allowance(kom);
  const named = await matchNames(kom, query, allowance);
  if (!query.details && query.creator === undefined && !query.created_since) {
    return firstOf(named, query.limit);
  }
  const { found, stoppedAt = named.stoppedAt } = await matchStatuses(
    kom,
    named.found,
    query,
    allowance,
  );
  const page = firstOf({ found, stoppedAt }, query.limit);
  if (query.details) return await inDetail(kom, page, query.aux);
  return { ...page, found: page.found.map(({ conf_no, name }) => ({ conf_no, name })) };
}
