const TWO_DIGITS = Array.from({ length: 60 }, (_, number) => String(number).padStart(2, "0"));

/** A time as clients expect it: UTC, in whole seconds. Several times faster than `toISOString`. */
export function formatTime(time: Date): string {
  const date = `${time.getUTCFullYear()}-${TWO_DIGITS[time.getUTCMonth() + 1]}-${
    TWO_DIGITS[time.getUTCDate()]
  }`;
  const clock = `${TWO_DIGITS[time.getUTCHours()]}:${TWO_DIGITS[time.getUTCMinutes()]}:${
    TWO_DIGITS[time.getUTCSeconds()]
  }`;
  return `${date}T${clock}Z`;
}
