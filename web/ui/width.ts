import { type ReadonlySignal, signal } from "@preact/signals";

/** The width from which the style sheets show the sidebar. */
const query = matchMedia("(min-width: 56rem)");
const matches = signal(query.matches);
query.addEventListener("change", () => matches.value = query.matches);

/** Whether the window has a desktop's layout. What only that has is not drawn on a phone. */
export const isWide: ReadonlySignal<boolean> = matches;
