// The gateway uses these too. They are here because the SDK is packed with no other folder.

/** The pause before another try: `first`, doubled for each earlier failure, and at most `longest`. */
export function pauseAfter(failures: number, first: number, longest: number): number {
  return Math.min(first * 2 ** failures, longest);
}

/** From half of a pause to all of it, so that those who failed together do not try again together. */
export function withJitter(pause: number): number {
  return pause * (1 + Math.random()) / 2;
}
