// What a screen shows while it waits, when it fails, and when it has nothing.

import type { ComponentChildren, VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { explain, isTemporary } from "../core/errors.ts";
import type { Loadable, PagedList } from "../core/loading.ts";
import { t } from "../core/texts.ts";
import { Button } from "./button.tsx";
import { Icon, type IconName } from "./icon.tsx";

export function Spinner(): VNode {
  return <div class="spinner" role="status" aria-label={t.loading} />;
}

interface EmptyProps {
  icon: IconName;
  title: string;
  text?: string;
  children?: ComponentChildren;
}

export function Empty({ icon, title, text, children }: EmptyProps): VNode {
  return (
    <div class="empty">
      <Icon name={icon} />
      <p class="empty-title">{title}</p>
      {text && <p>{text}</p>}
      {children}
    </div>
  );
}

export function Notice(
  { kind = "info", children }: { kind?: "info" | "error"; children: ComponentChildren },
): VNode {
  return (
    <div class={`notice notice-${kind}`} role={kind === "error" ? "alert" : "status"}>
      {children}
    </div>
  );
}

const RETRY_MS = 5000;

/** An error in words. One that may pass is tried again by itself. */
export function Failure({ error, retry }: { error: unknown; retry(): unknown }): VNode {
  const mayPass = isTemporary(error);
  useEffect(() => {
    if (!mayPass) return;
    const timer = setTimeout(retry, RETRY_MS);
    return () => clearTimeout(timer);
  }, [error]);
  return (
    <div role="alert">
      <Empty icon="alert" title={explain(error)}>
        {mayPass && <Button onClick={retry}>{t.tryAgain}</Button>}
      </Empty>
    </div>
  );
}

interface LoadedProps<Value> {
  resource: Loadable<Value>;
  children(value: Value): ComponentChildren;
}

/** A resource's value, which stays through a lost connection but not through a refusal. */
export function Loaded<Value>({ resource, children }: LoadedProps<Value>): VNode {
  const value = resource.value.value;
  const error = resource.error.value;
  if (error && (value === undefined || !isTemporary(error))) {
    return <Failure error={error} retry={resource.reload} />;
  }
  return value === undefined ? <Spinner /> : <>{children(value)}</>;
}

interface PagedProps<Item> {
  list: PagedList<Item>;
  empty: ComponentChildren;
  children(items: Item[]): ComponentChildren;
}

/** A list's items. More are fetched as its end comes near the screen. */
export function Paged<Item>({ list, empty, children }: PagedProps<Item>): VNode {
  const end = useRef<HTMLDivElement>(null);
  const items = list.items.value;
  const error = list.error.value;
  const hasMore = list.hasMore.value;
  useEffect(() => {
    if (!end.current) return;
    const observer = new IntersectionObserver(
      (changes) => changes.some(({ isIntersecting }) => isIntersecting) && list.more(),
      { rootMargin: "400px" },
    );
    observer.observe(end.current);
    return () => observer.disconnect();
  }, [items, error]);
  return (
    <>
      {items.length > 0 && children(items)}
      {error
        ? <Failure error={error} retry={list.more} />
        : items.length === 0
        ? hasMore ? <Spinner /> : empty
        : hasMore && (
          <div ref={end} class="list-end">
            <Button onClick={list.more} isBusy={list.isLoading.value}>{t.showMore}</Button>
          </div>
        )}
    </>
  );
}
