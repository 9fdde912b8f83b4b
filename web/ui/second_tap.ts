/** A double tap is at most this slow, and its two taps at most this many pixels apart. */
const DOUBLE_TAP_MS = 500;
const DOUBLE_TAP_PX = 30;

/** For a press that leaves the screen: the second half of a double tap would hit the next one. */
export function ignoreSecondTap(first: MouseEvent): void {
  if (first.detail === 0) return;
  const done = new AbortController();
  function swallow(event: MouseEvent): void {
    if (event === first) return;
    const distance = Math.hypot(event.clientX - first.clientX, event.clientY - first.clientY);
    const isLate = event.timeStamp - first.timeStamp > DOUBLE_TAP_MS;
    if (isLate || distance > DOUBLE_TAP_PX) return done.abort();
    event.preventDefault();
    event.stopPropagation();
  }
  addEventListener("click", swallow, { capture: true, signal: done.signal });
  // Nobody types between the halves of a double tap.
  addEventListener("input", () => done.abort(), { capture: true, signal: done.signal });
}
