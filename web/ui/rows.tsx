import type { ComponentChildren, VNode } from "preact";
import { formatNumber } from "../core/format.ts";
import { Icon, type IconName } from "./icon.tsx";

export function Rows({ children }: { children: ComponentChildren }): VNode {
  return <ul class="rows">{children}</ul>;
}

interface RowProps {
  href?: string;
  /** An avatar or an icon. */
  start?: ComponentChildren;
  /** It wraps and is never cut, since names often differ only at their ends. */
  title: ComponentChildren;
  /** A count or a time, inside the link. */
  end?: ComponentChildren;
  /** A button, outside the link. */
  action?: ComponentChildren;
  /** The lines under the title. */
  children?: ComponentChildren;
}

export function Row({ href, start, title, end, action, children }: RowProps): VNode {
  const content = (
    <>
      {start}
      <span class="row-text">
        <span class="row-title">{title}</span>
        {children}
      </span>
      {end}
    </>
  );
  return (
    <li>
      {href ? <a class="row" href={href}>{content}</a> : <div class="row">{content}</div>}
      {action}
    </li>
  );
}

type Link = [icon: IconName, title: string, href: string];

/** Rows that lead to other screens. */
export function Links({ links }: { links: (Link | false)[] }): VNode {
  return (
    <Rows>
      {links.filter((link) => link !== false).map(([icon, title, href]) => (
        <Row
          key={href}
          href={href}
          start={<Icon name={icon} />}
          title={title}
          end={<Icon name="forward" />}
        />
      ))}
    </Rows>
  );
}

/** A count in a coloured pill. Zero shows nothing. */
export function Badge({ count, hasMore }: { count: number; hasMore?: boolean }): VNode | null {
  return count > 0 ? <span class="badge">{formatNumber(count)}{hasMore && "+"}</span> : null;
}
