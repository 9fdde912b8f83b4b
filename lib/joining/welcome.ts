// What a new member starts with: a letterbox that keeps its letters, and conferences to read.

import { AUX_TAGS } from "../api/aux_items.ts";
import { DEFAULT_NICE } from "../kom/conferences/conferences.ts";
import { type Caller, takeFromMap } from "../kom/text_maps.ts";
import { int8 } from "../protocol/codecs.ts";
import { ignoreRefusal } from "../protocol/errors.ts";
import { confNo, type MembershipType, membershipType } from "../protocol/types.ts";
import { decodeLatin1 } from "../util/latin1.ts";

const USUAL_PRIORITY = 100;
const LAST_PLACE = 65_535;

/** A conference can hold twenty years of texts, which nobody wants to find unread. */
const FIRST_UNREAD = 20;

interface Recommendation {
  conf_no: number;
  priority: number;
  type: MembershipType;
}

/** The server's `recommended-conf` items, each "conference [priority [membership type]]". */
async function recommendations(server: Caller): Promise<Recommendation[]> {
  const { aux_item_list } = await server.call("get-info", {});
  return aux_item_list.flatMap(({ tag, flags, data }) => {
    if (tag !== AUX_TAGS["recommended-conf"] || flags.deleted) return [];
    const [, no, priority = USUAL_PRIORITY, bits = ""] =
      /^(\d+)(?: (\d+)(?: ([01]+))?)?/.exec(decodeLatin1(data)) ?? [];
    if (!(Number(no) <= confNo.max)) return [];
    const [invitation, passive, secret] = [0, 1, 2].map((at) => bits[at] === "1" ? 1 : 0);
    return [{
      conf_no: Number(no),
      priority: Math.min(Number(priority), int8.max),
      type: { ...membershipType.none, invitation, passive, secret },
    }];
  });
}

/** Adds a person to each recommended conference that the caller may, and gives those. */
export async function addToRecommended(server: Caller, pers_no: number): Promise<number[]> {
  const added = await Promise.all(
    (await recommendations(server)).map((wanted) =>
      server.call("add-member", { ...wanted, pers_no, where: LAST_PLACE })
        .then(() => wanted.conf_no, ignoreRefusal)
    ),
  );
  return added.filter((no) => no !== undefined);
}

async function leaveLatestUnread(member: Caller, conf_no: number): Promise<void> {
  const latest = await takeFromMap(member, { conf_no }, FIRST_UNREAD, { newestFirst: true });
  if (latest.isLast) return;
  await member.call("set-last-read", { conf_no, last_read: latest.texts.at(-1)!.local_no - 1 });
}

/** Logs a connection in as a new person, and sets them up. */
export async function welcome(connection: Caller, pers_no: number, passwd: string): Promise<void> {
  await connection.call("login", { pers_no, passwd, invisible: true });
  const [, joined] = await Promise.all([
    connection.call("set-garb-nice", { conf_no: pers_no, nice: DEFAULT_NICE }),
    addToRecommended(connection, pers_no),
  ]);
  await Promise.all(joined.map((no) => leaveLatestUnread(connection, no).catch(ignoreRefusal)));
}
