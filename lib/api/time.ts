const TWO_DIGITS = Array.from({ length: 60 }, (_, number) => String(number).padStart(2, "0"));

/** A time as clients expect it: UTC, in whole seconds. Several times faster than `toISOString`. */
export function formatTime(time: Date): string {
  const month = TWO_DIGITS[time.getUTCMonth() + 1];
  const day = TWO_DIGITS[time.getUTCDate()];
  const hours = TWO_DIGITS[time.getUTCHours()];
  const minutes = TWO_DIGITS[time.getUTCMinutes()];
  const seconds = TWO_DIGITS[time.getUTCSeconds()];
  // `join` gives a flat string. One concatenated string makes a whole `JSON.stringify` twice as slow.
  return [`${time.getUTCFullYear()}-${month}-${day}`, `${hours}:${minutes}:${seconds}Z`].join("T");
}
