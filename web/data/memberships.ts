import { computed } from "@preact/signals";
import type { Membership } from "../sdk.ts";
import { Snapshot } from "./snapshot.ts";
import { perUser, type User } from "./user.ts";

/** How many of a conference's texts a new member gets as unread. */
const UNREAD_AT_JOIN = 20;

/** The conferences that the user is a member of, and the ways to change that. */
class Memberships {
  /** In reading order. */
  readonly all: Snapshot<Membership[]>;
  readonly #byNumber = computed(() =>
    new Map(this.all.value.value?.map((membership) => [membership.conference.conf_no, membership]))
  );

  constructor(private readonly user: User) {
    this.all = new Snapshot(user, "memberships", async (options) => {
      const all: Membership[] = [];
      const query = { passive: true, "no-of-memberships": 1000 };
      for await (const membership of user.session.each("listMemberships", query, options)) {
        all.push(membership);
      }
      return all.sort((a, b) => b.priority - a.priority || a.position - b.position);
    });
    user.onStale(this.all.reload, "memberships");
  }

  of(confNo: number): Membership | undefined {
    return this.#byNumber.value.get(confNo);
  }

  /** Joins last in the list. It also accepts an invitation, or makes a passive member active. */
  join(conf_no: number): Promise<void> {
    const { session } = this.user;
    const where = this.all.value.peek()?.length ?? 0;
    return this.#change(
      conf_no,
      this.of(conf_no)
        ? session.changeMembership({ conf_no, type: { invitation: 0, passive: 0 } })
        : session.join({ conf_no, where, no_of_unread: UNREAD_AT_JOIN }),
    );
  }

  leave(conf_no: number): Promise<void> {
    return this.#change(conf_no, this.user.session.leave({ conf_no }));
  }

  setPriority(conf_no: number, priority: number): Promise<void> {
    return this.#change(conf_no, this.user.session.changeMembership({ conf_no, priority }));
  }

  async #change(confNo: number, request: Promise<void>): Promise<void> {
    await request;
    this.user.noteOwnChange("unread", `conference ${confNo}`);
    await this.all.reload();
  }
}

export const membershipsOf = perUser((user) => new Memberships(user));
