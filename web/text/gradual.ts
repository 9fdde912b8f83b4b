import { useLayoutEffect, useState } from "preact/hooks";

/**
 * A number that starts at `first` and grows by `step` after each paint, until it has passed `end`.
 * A long text is put on the page that way, so that its start shows at once and keys keep working.
 */
export function useGrowing(first: number, step: number, end: number): number {
  const [reached, setReached] = useState(first);
  // `useEffect` would run before the paint, if anything else changed the component.
  useLayoutEffect(() => {
    if (reached >= end) return;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const frame = requestAnimationFrame(() => timer = setTimeout(setReached, 0, reached + step));
    return () => {
      cancelAnimationFrame(frame);
      clearTimeout(timer);
    };
  }, [reached, end]);
  return reached;
}
