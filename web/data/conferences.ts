// The conferences that have lately been looked at or written to.

import { computed } from "@preact/signals";
import { explain, ignoring, isRefusal } from "../core/errors.ts";
import { coalesced, type ListPage, type Loadable, Resource } from "../core/loading.ts";
import type { CallOptions, Conference, ConferenceName, InputOf, Text } from "../sdk.ts";
import type { Table } from "./database.ts";
import { networkOf, ONCE } from "./network.ts";
import type { Delivery } from "./outbox.ts";
import { textsOf } from "./texts.ts";
import { perUser, type User } from "./user.ts";

declare module "./outbox.ts" {
  interface Changes {
    /** For how long a conference keeps its texts. */
    lifetime: { confNo: number; days: number };
  }
}

const MOST_KEPT = 300;
const TEXTS_IN_PAGE = 50;

class Conferences {
  readonly #table: Table<number, { conference: Conference; at: number }>;

  constructor(private readonly user: User) {
    this.#table = user.database.table("conferences");
  }

  get(confNo: number): Conference | undefined {
    return this.#table.get(confNo)?.conference;
  }

  all(): Conference[] {
    return [...this.#table.rows.values()].map(({ conference }) => conference);
  }

  /** One conference for a screen: the device's copy at once, and the server's at each `reload`. */
  watch(confNo: number): Loadable<Conference> {
    const { error, reload } = new Resource(() => this.read(confNo, ONCE));
    return { value: computed(() => this.get(confNo)), error, reload };
  }

  /** The conference as the server has it now. */
  async read(conf_no: number, options?: CallOptions): Promise<Conference> {
    try {
      const conference = await this.user.session
        .readConference({ conf_no, micro: false, aux: "all" }, options) as Conference;
      this.#table.set(conf_no, { conference, at: Date.now() });
      const latestFirst = [...this.#table.rows].sort(([, a], [, b]) => b.at - a.at);
      for (const [confNo] of latestFirst.slice(MOST_KEPT)) this.#table.delete(confNo);
      return conference;
    } catch (error) {
      if (isRefusal(error, "UndefinedConference")) {
        this.#table.delete(conf_no);
        // No event tells of a conference that is deleted.
        this.user.markStale("memberships", "unread");
      }
      return networkOf(this.user).noteFailure(error);
    }
  }

  /** The same, but `undefined` if there is no such conference, or it is secret. */
  find(confNo: number, options?: CallOptions): Promise<Conference | undefined> {
    return this.read(confNo, options).catch(ignoring("UndefinedConference", "ConferenceZero"));
  }
}

export const conferencesOf = perUser((user) => new Conferences(user));

/** A page of a conference's texts, newest first. */
export async function listTextsIn(
  user: User,
  conf_no: number,
  cursor?: string,
): Promise<ListPage<Text>> {
  const before = cursor ? Number(cursor) : undefined;
  const query = { conf_no, before, bodies: true, "no-of-texts": TEXTS_IN_PAGE };
  const { texts, next_before } = await user.session.listConferenceTexts(query, ONCE)
    .catch(networkOf(user).noteFailure);
  textsOf(user).noteListed(texts);
  return { items: texts, next: next_before?.toString() };
}

export function createConference(
  { session }: User,
  fields: InputOf<"createConference">,
): Promise<ConferenceName> {
  return session.createConference(fields);
}

export const lifetimeDelivery: Delivery<"lifetime"> = {
  send: ({ session }, { confNo, days }, options) =>
    session.changeConference({ conf_no: confNo, nice: days }, options),
  giveBack(user, _change, error): void {
    if (error) user.tell({ kind: "error", text: explain(error) });
  },
};

/** Tells the server which conference the user is in, which others see in the list of who is on. */
export const workingConferenceOf = perUser((user): (confNo: number) => void => {
  let wanted = 0;
  let told = 0;
  const tell = coalesced(async () => {
    if (told === wanted) return;
    told = wanted;
    // Nothing depends on it, so a failure is not worth a notice.
    await user.session.setWorkingConference({ conf_no: wanted }, ONCE).catch(() => told = 0);
  });
  return (confNo) => {
    wanted = confNo;
    tell();
  };
});
