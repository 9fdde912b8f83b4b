/** A session remembers its first number, which its client was told, and this many of the latest. */
const LATEST = 63;

/** The numbers that a session's links have had. A server starts its numbers again when it restarts. */
export interface SessionNumbers {
  readonly all: readonly number[];
  /** Those from the same run of the server as the latest, which can be nobody else's in that run. */
  readonly ofRun: readonly number[];
}

export const NO_NUMBERS: SessionNumbers = { all: [], ofRun: [] };

function append(numbers: readonly number[], sessionNo: number): number[] {
  const [first, ...later] = new Set([...numbers, sessionNo]);
  return [first, ...later.slice(-LATEST)];
}

/** Adds a new link's number. */
export function withNumber(
  { all, ofRun }: SessionNumbers,
  sessionNo: number,
  isSameRun: boolean,
): SessionNumbers {
  return { all: append(all, sessionNo), ofRun: append(isSameRun ? ofRun : [], sessionNo) };
}
