import { signal } from "@preact/signals";
import type { VNode } from "preact";
import { explain, needsNoNotice } from "../core/errors.ts";
import { t } from "../core/texts.ts";
import { Icon } from "./icon.tsx";

export interface Toast {
  text: string;
  /** A toast replaces an earlier one of its kind. An error stays until it is dismissed. */
  kind?: string;
  link?: { label: string; href: string };
  action?: { label: string; run(): unknown };
}

const SHOWN_MS = 6000;

const toasts = signal<Toast[]>([]);

/** Removes the toasts of one kind, or all of them. */
export function dismissToasts(kind?: string): void {
  toasts.value = toasts.peek().filter((shown) => kind !== undefined && shown.kind !== kind);
}

export function toast(text: string, { kind = "done", ...rest }: Omit<Toast, "text"> = {}): void {
  const added = { text, kind, ...rest };
  dismissToasts(kind);
  toasts.value = [...toasts.peek(), added];
  if (kind === "error") return;
  setTimeout(() => toasts.peek().includes(added) && dismissToasts(kind), SHOWN_MS);
}

export function reportError(error: unknown): void {
  if (!needsNoNotice(error)) toast(explain(error), { kind: "error" });
}

export function Toasts(): VNode {
  return (
    <div class="toasts" aria-live="polite">
      {toasts.value.map(({ text, kind, link, action }) => (
        <div key={kind} class={`toast toast-${kind}`} role={kind === "error" ? "alert" : "status"}>
          <p>{text}</p>
          {link && (
            <a
              href={link.href}
              onClick={() => dismissToasts(kind)}
            >
              {link.label}
            </a>
          )}
          {action && (
            <button
              type="button"
              class="toast-action"
              onClick={() => {
                dismissToasts(kind);
                action.run();
              }}
            >
              {action.label}
            </button>
          )}
          <button
            type="button"
            aria-label={t.close}
            onClick={() =>
              dismissToasts(kind)}
          >
            <Icon name="close" />
          </button>
        </div>
      ))}
    </div>
  );
}
