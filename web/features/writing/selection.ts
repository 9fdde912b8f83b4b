// The words that were selected in a text when the member asked to comment on it. They are noted at
// each press, since a tap or a change of screen ends the selection before the editor opens.

import { selectedLines } from "../../text/copy.ts";

let selected: { textNo: number; words: string } | undefined;

function note(event: Event): void {
  // A click that no pointer made is a screen reader's.
  if (event.type === "click" && (event as MouseEvent).detail > 0) return;
  const selection = getSelection();
  const node = selection?.isCollapsed === false && selection.getRangeAt(0).startContainer;
  const card = node &&
    node.parentElement?.closest<HTMLElement>(".text-content")?.closest("article");
  selected = card
    ? { textNo: Number(card.dataset.textNo), words: selectedLines() ?? `${selection}` }
    : undefined;
}

export function followSelection(): void {
  for (const name of ["pointerdown", "keydown", "click"]) addEventListener(name, note, true);
}

/** What was selected in this text, once. */
export function takeSelected(textNo: number | undefined): string {
  const words = selected && selected.textNo === textNo ? selected.words : "";
  selected = undefined;
  return words;
}
