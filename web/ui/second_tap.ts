/** A double tap is at most this slow, and its two taps at most this many pixels apart. */
const DOUBLE_TAP_MS = 500;
const DOUBLE_TAP_PX = 30;

/** For a press that leaves the screen: the second half of a double tap would hit the next one. */
export function ignoreSecondTap(first: MouseEvent): void {
  if (first.detail === 0) return;
  const done = new AbortController();
  function swallow(event: MouseEvent): void {
    if (event.timeStamp - first.timeStamp > DOUBLE_TAP_MS) return done.abort();
    const distance = Math.hypot(event.clientX - first.clientX, event.clientY - first.clientY);
    if (event === first || distance > DOUBLE_TAP_PX) return;
    event.preventDefault();
    event.stopPropagation();
  }
  addEventListener("click", swallow, { capture: true, signal: done.signal });
}
