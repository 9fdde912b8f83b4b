import type { VNode } from "preact";
import { translate } from "../../core/language.ts";
import type { Text } from "../../sdk.ts";
import { authorOf } from "../../text/summary.ts";
import { Icon } from "../../ui/icon.tsx";

const t = translate({
  en: { hidden: (author: string): string => `Hidden text by ${author}`, show: "Show" },
  sv: { hidden: (author) => `Dolt inlägg av ${author}`, show: "Visa" },
});

/** Stands in a thread for a text that a filter hides. */
export function HiddenLine({ text, onOpen }: { text: Text; onOpen(): void }): VNode {
  function open({ currentTarget }: Event): void {
    // The button goes away, and the focus must not go with it.
    (currentTarget as Element).parentElement!.focus({ preventScroll: true });
    onOpen();
  }

  return (
    <button type="button" class="hidden-text line" onClick={open}>
      <Icon name="hide" />
      <span class="grow">{t.hidden(authorOf(text))}</span> <b>{t.show}</b>
    </button>
  );
}
