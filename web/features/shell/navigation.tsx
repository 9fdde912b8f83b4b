import type { ReadonlySignal } from "@preact/signals";
import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { serverName } from "../../core/page.ts";
import { paths } from "../../core/paths.ts";
import type { User } from "../../data/user.ts";
import { Button } from "../../ui/button.tsx";
import type { Feature, Section } from "../../ui/feature.ts";
import { Icon, type IconName } from "../../ui/icon.tsx";
import { isWide } from "../../ui/width.ts";
import { t } from "./texts.ts";
import { UnreadConferences } from "./unread_conferences.tsx";

/** A phone has room for five entries. The others are reached from the one named `under`. */
const ENTRIES: { section: Section; href: string; icon: IconName; under?: Section }[] = [
  { section: "home", href: paths.home, icon: "home" },
  { section: "conferences", href: paths.conferences, icon: "conferences" },
  { section: "search", href: paths.search(), icon: "search" },
  { section: "people", href: paths.people, icon: "people" },
  { section: "messages", href: paths.messages, icon: "message", under: "people" },
  { section: "marks", href: paths.marks, icon: "mark", under: "home" },
  { section: "drafts", href: paths.drafts, icon: "draft", under: "home" },
  { section: "help", href: paths.help, icon: "help", under: "account" },
  { section: "account", href: paths.account, icon: "person" },
];

const MOST_IN_BADGE = 999;

/** A component of its own, so that a new count does not draw the whole navigation anew. */
function Count({ count, kind }: { count?: ReadonlySignal<number>; kind: string }): VNode | null {
  const value = count?.value ?? 0;
  const text = value > MOST_IN_BADGE ? `${MOST_IN_BADGE}+` : value;
  return value > 0 ? <span class={`badge ${kind}`}>{text}</span> : null;
}

interface NavigationProps {
  user: User;
  features: Feature[];
  current: Section | undefined;
}

/** A sidebar on a desktop, and a row of tabs at the bottom of a phone. */
export function Navigation({ user, features, current }: NavigationProps): VNode {
  const badges: ReturnType<NonNullable<Feature["badges"]>> = useMemo(
    () => Object.assign({}, ...features.map((feature) => feature.badges?.(user))),
    [user],
  );
  const parent = ENTRIES.find(({ section }) => section === current)?.under;

  const links = ENTRIES.map(({ section, href, icon, under }) => (
    <a
      key={section}
      href={href}
      class={`to-${section} ${under ? "wide-only" : ""} ${section === parent ? "is-parent" : ""}`}
      aria-current={section === current ? "page" : undefined}
    >
      <Icon name={icon} />
      <span class="grow">
        {t.sections[section]}
        {section === "account" && <small class="wide-only">{user.person.pers_name}</small>}
      </span>
      <Count count={badges[section]} kind={section === "drafts" ? "is-soft" : ""} />
      {section === "people" && <Count count={badges.messages} kind="narrow-only" />}
    </a>
  ));
  const firstAtBottom = ENTRIES.findIndex(({ section }) => section === "help");
  return (
    <nav class="navigation" aria-label={t.navigation}>
      <div class="brand wide-only">
        <img src="icon.svg" alt="" width={32} height={32} />
        {serverName}
      </div>
      <div class="navigation-write wide-only">
        <Button kind="primary" icon="write" href={paths.write()}>{t.write}</Button>
      </div>
      {links.slice(0, firstAtBottom)}
      {isWide.value && <UnreadConferences user={user} />}
      {links.slice(firstAtBottom)}
    </nav>
  );
}
