/** A time as clients expect it: UTC, in whole seconds. */
export function formatTime(time: Date): string {
  // A template would give a string in two parts, which slows `JSON.stringify` down.
  return [time.toISOString().slice(0, 19), "Z"].join("");
}
