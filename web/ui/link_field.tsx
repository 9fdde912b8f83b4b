import type { ComponentChildren, VNode } from "preact";
import { useId, useRef } from "preact/hooks";
import { PlainError } from "../core/errors.ts";
import { translate } from "../core/language.ts";
import { Button } from "./button.tsx";
import { toast } from "./toasts.tsx";

const t = translate({
  en: {
    copy: "Copy the link",
    copied: "The link is copied.",
    cannotCopy: "The browser would not copy the link. It is selected, so copy it yourself.",
    share: "Share",
  },
  sv: {
    copy: "Kopiera länken",
    copied: "Länken är kopierad.",
    cannotCopy: "Webbläsaren ville inte kopiera länken. Den är markerad, så kopiera den själv.",
    share: "Dela",
  },
});

interface LinkFieldProps {
  label: string;
  /** One of `paths`. */
  path: string;
  hint: string;
  rows: number;
  /** Runs when the link has been copied or shared. */
  onDone?(): void;
  children?: ComponentChildren;
}

/** The address of a screen, with the ways to pass it on. */
export function LinkField({ label, path, hint, rows, onDone, children }: LinkFieldProps): VNode {
  const id = useId();
  const field = useRef<HTMLTextAreaElement>(null);
  const url = location.origin + location.pathname + path;

  async function copy(): Promise<void> {
    field.current!.select();
    // A page that is served without TLS has no `navigator.clipboard`.
    const isCopied = await navigator.clipboard?.writeText(url).then(() => true, () => false) ||
      document.execCommand("copy");
    if (!isCopied) throw new PlainError(t.cannotCopy);
    onDone?.();
    toast(t.copied);
  }

  return (
    <div class="stack">
      <div class="field">
        <label for={id}>{label}</label>
        <textarea ref={field} id={id} class="new-link" rows={rows} value={url} readOnly />
        <small>{hint}</small>
      </div>
      {children}
      <div class="buttons">
        {"share" in navigator && (
          <Button
            icon="send"
            onClick={() => navigator.share({ url }).then(onDone)}
          >
            {t.share}
          </Button>
        )}
        <Button kind="primary" onClick={copy}>{t.copy}</Button>
      </div>
    </div>
  );
}
