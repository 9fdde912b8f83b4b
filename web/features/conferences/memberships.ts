import { Resource } from "../../core/loading.ts";
import { perUser, type User } from "../../core/user.ts";
import { queuesOf } from "../reading/queue.ts";
import { unreadOf } from "../reading/unread.ts";
import type { Membership } from "../../sdk.ts";

/** How many of a conference's texts a new member gets as unread. */
const UNREAD_AT_JOIN = 20;

/** The conferences that the user is a member of, and the ways to change that. */
export class Memberships {
  /** In reading order. */
  readonly all: Resource<Membership[]>;

  constructor(private readonly user: User) {
    this.all = new Resource(async () => {
      const all: Membership[] = [];
      const query = { passive: true, "no-of-memberships": 1000 };
      for await (const membership of user.session.each("listMemberships", query)) {
        all.push(membership);
      }
      return all.sort((a, b) => b.priority - a.priority || a.position - b.position);
    });
    user.on(["membership", "new-membership", "new-name", "leave-conf"], this.all.reload);
    user.onStale(this.all.reload);
    this.all.reload();
  }

  of(confNo: number): Membership | undefined {
    return this.all.value.value?.find(({ conference }) => conference.conf_no === confNo);
  }

  /** Joins last in the list. It also accepts an invitation, or makes a passive member active. */
  join(conf_no: number): Promise<void> {
    const { session } = this.user;
    const where = this.all.value.peek()?.length ?? 0;
    return this.#change(
      this.of(conf_no)
        ? session.changeMembership({ conf_no, type: { invitation: 0, passive: 0 } })
        : session.join({ conf_no, where, no_of_unread: UNREAD_AT_JOIN }),
    );
  }

  leave(conf_no: number): Promise<void> {
    return this.#change(this.user.session.leave({ conf_no }));
  }

  setPriority(conf_no: number, priority: number): Promise<void> {
    return this.#change(this.user.session.changeMembership({ conf_no, priority }));
  }

  setUnread(conf_no: number, no_of_unread: number): Promise<void> {
    return this.#change(this.user.session.setUnread({ conf_no, no_of_unread }));
  }

  /** A session gets no event for its own changes. */
  async #change(request: Promise<void>): Promise<void> {
    await request;
    queuesOf(this.user).startOver();
    this.user.noteOwnChange();
    await Promise.all([this.all.reload(), unreadOf(this.user).snapshot.reload()]);
  }
}

export const membershipsOf = perUser((user) => new Memberships(user));
