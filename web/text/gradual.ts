import { useEffect, useState } from "preact/hooks";

/**
 * A number that starts at `first` and grows by `step` after each paint, until it has passed `end`.
 * A long text is put on the page that way, so that its start shows at once and keys keep working.
 */
export function useGrowing(first: number, step: number, end: number): number {
  const [reached, setReached] = useState(first);
  useEffect(() => {
    if (reached < end) setReached(reached + step);
  }, [reached, end]);
  return reached;
}
