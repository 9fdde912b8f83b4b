// Copying gives a text's own lines, and not the screen's. What is shown differs from the text only
// in white space and quotation marks, so a place in one is found in the other by counting the rest.

import { type PlainText, shownLines } from "./blocks.ts";

const countOf = (shown: string): number => shown.replace(/\s+/g, "").length;

/** The part of a text that is shown as `selected`, after what is shown as `before`. */
export function originalOf(text: PlainText, before: string, selected: string): string {
  const first = countOf(before);
  const last = first + countOf(selected) - 1;
  let count = 0;
  let start = 0;
  for (const line of shownLines(text.blocks)) {
    for (const { index } of line.text.matchAll(/\S/g)) {
      if (count === first) {
        // From a line's start it is taken with its marks and indentation, as later lines are.
        const isAtStart = line.text.slice(0, index).trim() === "";
        start = isAtStart ? text.source.lastIndexOf("\n", line.at + index) + 1 : line.at + index;
      }
      if (count++ < last) continue;
      const isOneLine = start >= text.source.lastIndexOf("\n", line.at + index);
      return isOneLine ? selected : text.source.slice(start, line.at + index + 1);
    }
  }
  return selected;
}

/** The texts on the screen, by the element that shows each. */
export const shownTexts = new WeakMap<Element, PlainText>();

/** What is selected within one plain text, as its own lines. */
export function selectedLines(): string | undefined {
  const selection = getSelection();
  if (!selection?.rangeCount || selection.isCollapsed) return undefined;
  const range = selection.getRangeAt(0);
  const touched = [...document.querySelectorAll(".plain-body")]
    .filter((body) => range.intersectsNode(body));
  const text = touched.length === 1 && shownTexts.get(touched[0]);
  if (!text) return undefined;
  const before = new Range();
  const inside = new Range();
  inside.selectNodeContents(touched[0]);
  before.setStart(touched[0], 0);
  if (touched[0].contains(range.startContainer)) {
    before.setEnd(range.startContainer, range.startOffset);
    inside.setStart(range.startContainer, range.startOffset);
  }
  if (touched[0].contains(range.endContainer)) inside.setEnd(range.endContainer, range.endOffset);
  // A triple click selects a little past the text. More than white space there is not the text's.
  if (countOf(`${inside}`) !== countOf(`${range}`)) return undefined;
  return originalOf(text, `${before}`, `${inside}`);
}

export function copyLines(event: ClipboardEvent): void {
  const lines = selectedLines();
  if (!lines) return;
  event.clipboardData?.setData("text/plain", lines);
  event.preventDefault();
}
