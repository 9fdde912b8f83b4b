import type { ComponentChildren, VNode } from "preact";
import { goBack } from "../core/router.ts";
import { t } from "../core/texts.ts";
import { Button } from "./button.tsx";

interface PageProps {
  title: ComponentChildren;
  /** Shows a back button, which leads here if the user came straight to this screen. */
  back?: string;
  /** Buttons beside the title. */
  actions?: ComponentChildren;
  /** What stays at the bottom of the screen. The screen must be declared with `hasBar`. */
  bar?: ComponentChildren;
  children: ComponentChildren;
}

/** The frame of every screen. */
export function Page({ title, back, actions, bar, children }: PageProps): VNode {
  return (
    <>
      <header class="page-head">
        {back && <Button kind="quiet" icon="back" label={t.back} onClick={() => goBack(back)} />}
        <h1>{title}</h1>
        {actions}
      </header>
      <div class="page-body">{children}</div>
      {bar && <div class="page-bar">{bar}</div>}
    </>
  );
}

interface GroupProps {
  title: string;
  /** A link or a button beside the title. */
  action?: ComponentChildren;
  children: ComponentChildren;
}

/** A part of a screen, under a heading. */
export function Group({ title, action, children }: GroupProps): VNode {
  return (
    <section class="group">
      <div class="group-head">
        <h2>{title}</h2>
        {action}
      </div>
      {children}
    </section>
  );
}

/** Links between screens that belong together. */
export function Tabs(
  { label, tabs }: { label: string; tabs: { href: string; label: string; isCurrent: boolean }[] },
): VNode {
  return (
    <nav class="tabs" aria-label={label}>
      {tabs.map(({ href, label, isCurrent }) => (
        <a key={href} href={href} aria-current={isCurrent ? "page" : undefined}>{label}</a>
      ))}
    </nav>
  );
}
