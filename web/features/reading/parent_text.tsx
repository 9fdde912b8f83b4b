import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { filtersOf } from "../../data/filters.ts";
import { networkOf } from "../../data/network.ts";
import { textsOf } from "../../data/texts.ts";
import type { User } from "../../data/user.ts";
import type { Link } from "../../sdk.ts";
import { Content } from "../../text/content.tsx";
import { authorOf, snippetOf, subjectOf } from "../../text/summary.ts";
import { t } from "../../text/texts.ts";

/** The start of the text that the reader's text answers. It opens in place. */
export function ParentText({ user, link }: { user: User; link: Link }): VNode | null {
  const texts = textsOf(user);
  const text = texts.get(link.text_no);
  const isOpen = useSignal(false);
  const { isUp } = networkOf(user);
  useEffect(() => {
    if (!text && isUp) texts.need([link.text_no]).catch(() => {});
  }, [isUp]);
  if (!text && (!link.author || !isUp || texts.gone.value.has(link.text_no))) return null;
  const isHidden = text && filtersOf(user).hiddenAmong([text]).has(text);

  function toggle(event: MouseEvent): void {
    event.preventDefault();
    isOpen.value = !isOpen.value;
    // After a click, the space bar goes on reading.
    if (event.detail > 0) (event.currentTarget as HTMLElement).blur();
  }

  return (
    <details class="reader-parent" open={isOpen.value}>
      <summary onClick={toggle}>
        <span class="for-screen-readers">{t.parent[link.type]}</span>{" "}
        <b>{text ? authorOf(text) : link.author?.pers_name}</b>{" "}
        {!isOpen.value && text && (
          <bdi>{isHidden ? t.hidden : snippetOf(text) || subjectOf(text)}</bdi>
        )}
      </summary>
      {isOpen.value && text && <Content user={user} text={text} />}
    </details>
  );
}
