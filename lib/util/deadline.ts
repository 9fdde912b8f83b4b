/** A moment on the clock of `performance.now()`. `Infinity` is never. */
export type Deadline = number;

/** In milliseconds. A timer that is set for longer fires at once. */
export const LONGEST_TIMER = 2 ** 31 - 1;

/** The deadline that lies this many seconds ahead. */
export function deadlineIn(seconds: number): Deadline {
  return performance.now() + seconds * 1000;
}

/** Runs `action` at the deadline, and returns a function that cancels it. */
export function atDeadline(deadline: Deadline, action: () => void): () => void {
  const delay = Math.min(Math.max(Math.ceil(deadline - performance.now()), 0), LONGEST_TIMER);
  const timer = setTimeout(action, delay);
  return () => clearTimeout(timer);
}

/** Waits for `work` until the deadline. The work itself goes on. */
export function withDeadline<T>(
  work: Promise<T>,
  deadline: Deadline,
  lateError: () => Error,
): Promise<T> {
  return new Promise((resolve, reject) => {
    const cancel = atDeadline(deadline, () => reject(lateError()));
    work.finally(cancel).then(resolve, reject);
  });
}

/** Waits for `work`, however it ends, but not past the deadline. */
export async function untilSettled(work: Promise<unknown>, deadline: Deadline): Promise<void> {
  await withDeadline(work, deadline, Error).catch(() => {});
}
