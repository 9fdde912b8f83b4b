import { useSignal } from "@preact/signals";
import type { ComponentChildren, VNode } from "preact";
import { useEffect, useErrorBoundary, useLayoutEffect, useRef } from "preact/hooks";
import { serverName } from "../../core/page.ts";
import { matchPath, paths } from "../../core/paths.ts";
import { entry, keptIn, navigate } from "../../core/router.ts";
import { networkOf } from "../../data/network.ts";
import { outboxOf } from "../../data/outbox.ts";
import { storageTrouble } from "../../data/settings.ts";
import type { User } from "../../data/user.ts";
import { Button } from "../../ui/button.tsx";
import { closeDialog } from "../../ui/dialogs.tsx";
import type { Feature } from "../../ui/feature.ts";
import { useKeys } from "../../ui/hooks.ts";
import { Page } from "../../ui/page.tsx";
import { Empty } from "../../ui/states.tsx";
import { dismissToasts } from "../../ui/toasts.tsx";
import { Navigation } from "./navigation.tsx";
import { t } from "./texts.ts";
import { useTitle } from "./title.ts";

function DeadEnd({ title, text }: { title: string; text: string }): VNode {
  return (
    <Page title={title}>
      <Empty icon="alert" title={text}>
        <Button href={paths.home}>{t.goHome}</Button>
      </Empty>
    </Page>
  );
}

/** Holds one entry's screen, and gives it the focus and the position that it had. */
function Main({ children }: { children: ComponentChildren }): VNode {
  const element = useRef<HTMLElement>(null);
  const [crash] = useErrorBoundary((error) => globalThis.reportError(error));
  useLayoutEffect(() => {
    const position = keptIn(entry.peek().key).get("scroll") as number | undefined;
    const field = position === undefined && element.current!.querySelector("[autofocus]");
    ((field || element.current) as HTMLElement).focus({ preventScroll: true });
    scrollTo(0, position ?? 0);
    return () => {
      closeDialog();
      dismissToasts("error");
    };
  }, []);
  return (
    <main ref={element} tabIndex={-1}>
      {crash ? <DeadEnd title={serverName} text={t.crashed} /> : children}
    </main>
  );
}

/** A break is often over at once, which is not worth a word. */
const SHORT_BREAK_MS = 1500;

function Banner({ user }: { user: User }): VNode | null {
  const state = networkOf(user).state.value;
  const shown = useSignal<typeof state>("up");
  useEffect(() => {
    const timer = setTimeout(() => shown.value = state, state === "up" ? 0 : SHORT_BREAK_MS);
    return () => clearTimeout(timer);
  }, [state]);
  const trouble = storageTrouble(user);
  const isDown = shown.value !== "up";
  const text = trouble === "own"
    ? t.storageFull
    : isDown
    ? t.network[shown.value]
    : trouble && t.noRoom;
  if (!text) return null;
  const waiting = isDown ? outboxOf(user).all.value.length : 0;
  return (
    <p class="banner" role="status">
      <span>{text}</span>
      {waiting > 0 && <a href={paths.drafts}>{t.waiting(waiting)}</a>}
    </p>
  );
}

/** The navigation, and the screen that the address names. */
export function Shell({ user, features }: { user: User; features: Feature[] }): VNode {
  const { key, path, query } = entry.value;
  const screen = features.flatMap(({ screens = [] }) => screens)
    .find((candidate) => matchPath(candidate.path, path));
  const { no = "0", id = "" } = screen && matchPath(screen.path, path) || {};
  useTitle(user, screen && t.sections[screen.section]);
  useKeys({
    "h": () => navigate(paths.home),
    "g": () => navigate(paths.conferences),
    "w": () => navigate(paths.write()),
    "v": () => navigate(paths.people),
    "/": () => navigate(paths.search()),
    "?": () => navigate(paths.help),
    ...Object.assign({}, ...features.map((feature) => feature.keys?.(user))),
  });
  return (
    <div class={`shell ${screen?.hasBar ? "has-bar" : ""} ${screen?.hasAside ? "has-aside" : ""}`}>
      <Navigation user={user} features={features} current={screen?.section} />
      <div class="shell-content">
        <Banner user={user} />
        <Main key={key + path}>
          {screen
            ? <screen.component user={user} no={Number(no)} id={id} query={query} />
            : <DeadEnd title={t.notFound} text={t.notFoundText} />}
        </Main>
      </div>
    </div>
  );
}
