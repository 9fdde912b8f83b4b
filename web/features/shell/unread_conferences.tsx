// The sidebar's list. Each read text gives new unread lists, so it follows plain values made from them,
// and only the count that has changed is drawn again.

import { useComputed, useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { formatNumber } from "../../core/format.ts";
import { paths } from "../../core/paths.ts";
import { entry } from "../../core/router.ts";
import { t as common } from "../../core/texts.ts";
import { membershipsOf } from "../../data/memberships.ts";
import { unreadOf } from "../../data/unread.ts";
import type { User } from "../../data/user.ts";
import { Button } from "../../ui/button.tsx";
import { t } from "./texts.ts";

/** Each row adds to the time from a key to the next text, so the rest are behind a button. */
const SHORT_LIST = 25;

function Item({ user, confNo }: { user: User; confNo: number }): VNode {
  const href = paths.read(confNo);
  const count = useComputed(() => unreadOf(user).countIn(confNo)?.count ?? 0).value;
  const hasMore = useComputed(() => unreadOf(user).listOf(confNo)?.hasMore).value;
  const isCurrent = useComputed(() => `#${entry.value.path}` === href).value;
  const name = confNo === user.person.pers_no
    ? common.letterbox
    : membershipsOf(user).of(confNo)?.conference.name;
  return (
    <li>
      <a href={href} aria-current={isCurrent ? "page" : undefined}>
        <span class="grow">{name}</span> <small>{formatNumber(count)}{hasMore && "+"}</small>
      </a>
    </li>
  );
}

/** The conferences that have unread texts, in reading order. */
export function UnreadConferences({ user }: { user: User }): VNode | null {
  const listed = useComputed(() => unreadOf(user).lists.value?.map(({ confNo }) => confNo).join());
  const showsAll = useSignal(false);
  if (!listed.value) return null;
  const all = listed.value.split(",").map(Number);
  const shown = showsAll.value ? all : all.slice(0, SHORT_LIST);
  return (
    <div class="sidebar-unread">
      <p id="sidebar-unread">{t.withUnread}</p>
      <ul aria-labelledby="sidebar-unread">
        {shown.map((confNo) => <Item key={confNo} user={user} confNo={confNo} />)}
      </ul>
      {shown.length < all.length && (
        <Button kind="quiet" onClick={() => showsAll.value = true}>
          {t.more(all.length - shown.length)}
        </Button>
      )}
    </div>
  );
}
