import type { VNode } from "preact";
import { fullTime } from "../../core/format.ts";
import { LinkField } from "../../ui/link_field.tsx";
import { Notice } from "../../ui/states.tsx";
import { t } from "./texts.ts";

const LOOPBACK = /^(localhost|127\.[\d.]+|\[::1\]|0\.0\.0\.0)$/;

/** A new link, with the ways to pass it on. `path` is one of `paths`. */
export function LinkCard(
  { label, path, expires }: { label: string; path: string; expires: string },
): VNode {
  return (
    <div class="card">
      <LinkField label={label} path={path} hint={t.shownOnce(fullTime(new Date(expires)))} rows={3}>
        {LOOPBACK.test(location.hostname) && <Notice>{t.onlyThisMachine}</Notice>}
      </LinkField>
    </div>
  );
}
