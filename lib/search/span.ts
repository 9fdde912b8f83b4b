/** The text numbers that a search has left to go through, both ends included, and which way. */
export interface Span {
  low: number;
  high: number;
  newestFirst: boolean;
}

/** What is left once `textNo` is dealt with. */
export function after(span: Span, textNo: number): Span {
  return span.newestFirst
    ? { ...span, high: Math.min(span.high, textNo - 1) }
    : { ...span, low: Math.max(span.low, textNo + 1) };
}

/** The part that ends with `textNo`. */
export function upTo(span: Span, textNo: number): Span {
  return span.newestFirst
    ? { ...span, low: Math.max(span.low, textNo) }
    : { ...span, high: Math.min(span.high, textNo) };
}

export function includes({ low, high }: Span, textNo: number): boolean {
  return textNo >= low && textNo <= high;
}

/** Those of the numbers that are in the span, once each and in its order. */
export function inOrder(span: Span, textNos: Iterable<number>): number[] {
  const rising = Uint32Array.from(textNos).sort()
    .filter((textNo, at, all) => includes(span, textNo) && textNo !== all[at - 1]);
  return Array.from(span.newestFirst ? rising.reverse() : rising);
}

/** The span's first numbers, in its order. */
export function firstOf({ low, high, newestFirst }: Span, count: number): number[] {
  const length = Math.min(count, high - low + 1);
  return Array.from({ length }, (_, at) => newestFirst ? high - at : low + at);
}
