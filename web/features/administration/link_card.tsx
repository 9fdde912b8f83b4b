import type { VNode } from "preact";
import { useId, useRef } from "preact/hooks";
import { PlainError } from "../../core/errors.ts";
import { fullTime } from "../../core/format.ts";
import { Button } from "../../ui/button.tsx";
import { Notice } from "../../ui/states.tsx";
import { toast } from "../../ui/toasts.tsx";
import { t } from "./texts.ts";

const LOOPBACK = /^(localhost|127\.[\d.]+|\[::1\]|0\.0\.0\.0)$/;

/** A new link, with the ways to pass it on. `path` is one of `paths`. */
export function LinkCard(
  { label, path, expires }: { label: string; path: string; expires: string },
): VNode {
  const id = useId();
  const field = useRef<HTMLTextAreaElement>(null);
  const url = location.origin + location.pathname + path;

  async function copy(): Promise<void> {
    field.current!.select();
    // A page that is served without TLS has no `navigator.clipboard`.
    const isCopied = await navigator.clipboard?.writeText(url).then(() => true, () => false) ||
      document.execCommand("copy");
    if (!isCopied) throw new PlainError(t.cannotCopy);
    toast(t.copied);
  }

  return (
    <div class="card stack">
      <div class="field">
        <label for={id}>{label}</label>
        <textarea ref={field} id={id} class="new-link" rows={3} value={url} readOnly />
        <small>{t.shownOnce(fullTime(new Date(expires)))}</small>
      </div>
      {LOOPBACK.test(location.hostname) && <Notice>{t.onlyThisMachine}</Notice>}
      <div class="buttons">
        {"share" in navigator && (
          <Button icon="send" onClick={() => navigator.share({ url })}>{t.share}</Button>
        )}
        <Button kind="primary" onClick={copy}>{t.copy}</Button>
      </div>
    </div>
  );
}
