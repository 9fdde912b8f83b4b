import { locale } from "./language.ts";
import { asSent } from "./punctuation.ts";

const format = (options: Intl.DateTimeFormatOptions): (date: Date) => string => {
  let formatter: Intl.DateTimeFormat | undefined;
  // Making one takes milliseconds on a phone, so it waits until it is needed.
  return (date) => (formatter ??= new Intl.DateTimeFormat(locale, options)).format(date);
};

const timeOfDay = format({ timeStyle: "short" });
const thisYear = format({ day: "numeric", month: "short", hour: "numeric", minute: "2-digit" });
const otherYear = format({ dateStyle: "medium" });

export const fullTime: (date: Date) => string = format({ dateStyle: "long", timeStyle: "short" });

/** A time with as little as tells it from others: "14:05", "3 Mar, 14:05" or "3 Mar 1998". */
export function shortTime(date: Date, now: Date = new Date()): string {
  if (date.toDateString() === now.toDateString()) return timeOfDay(date);
  return date.getFullYear() === now.getFullYear() ? thisYear(date) : otherYear(date);
}

let numbers: Intl.NumberFormat | undefined;

/** Below 1,000 there is nothing to format, and formatting is slow the first time. */
export const formatNumber = (number: number): string =>
  Number.isInteger(number) && number < 1000
    ? `${number}`
    : (numbers ??= new Intl.NumberFormat(locale)).format(number);

export function formatSize(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  if (bytes < 999_500) return `${Math.round(bytes / 1000)} kB`;
  return `${formatNumber(Math.round(bytes / 100_000) / 10)} MB`;
}

/** Lower case without accents or curly quotes, for comparing what is typed with a name. */
export const fold = (text: string): string =>
  asSent(text).normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** Whether each typed word is somewhere in the name. */
export function matchesWords(name: string, typed: string): boolean {
  const folded = fold(name);
  return fold(typed).split(/\s+/).every((word) => folded.includes(word));
}

/** The distinct characters that LysKOM cannot store in a name, a password or a live message. */
export function outsideLatin1(text: string): string[] {
  // A character with its marks, its skin tone and what is joined to it, or a flag.
  const all = text.normalize().match(/\p{RI}{2}|.(?:\p{M}|\p{EMod}|\u200d.)*/gsu) ?? [];
  return [...new Set(all.filter((character) => /[\u0100-\u{10ffff}]/u.test(character)))];
}

/** 128 random bits. `crypto.randomUUID` is missing on a page that is served without TLS. */
export const randomId = (): string =>
  [...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(36)).join("");
