import type { VNode } from "preact";
import { paths } from "../../core/paths.ts";
import { inboxOf } from "../../data/messages.ts";
import type { User } from "../../data/user.ts";
import { Tabs } from "../../ui/page.tsx";
import { t } from "./texts.ts";

/** On a phone, who is on and the messages share one entry of the navigation. */
export function PeopleTabs({ user, current }: { user: User; current: string }): VNode {
  const unseen = inboxOf(user).unseen.value;
  const tabs = [
    { href: paths.people, label: t.whoIsOn },
    { href: paths.messages, label: unseen > 0 ? `${t.messages} (${unseen})` : t.messages },
  ].map((tab) => ({ ...tab, isCurrent: tab.href === current }));
  return (
    <div class="narrow-only">
      <Tabs label={t.people} tabs={tabs} />
    </div>
  );
}
