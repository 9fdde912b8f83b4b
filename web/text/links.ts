// Finds what a user's words refer to: addresses, texts, conferences and persons.

import { paths } from "../core/paths.ts";

/** A stretch of text, which is a link if it has an `href`. */
export interface Piece {
  text: string;
  href?: string;
}

export interface LinkContext {
  /** No number in code is a text's. */
  isCode?: boolean;
  /** The text that the words are in. It can hardly refer to a later one by a bare number. */
  textNo?: number;
}

/** Each repetition is bounded, or starts only where a word does, so that the search is linear. */
const CANDIDATE = new RegExp(
  [
    /<URL:\s{0,80}(?<wrapped>[^<>]{1,2000})>/,
    /<(?<kind>text|inlägg|möte|conference|person)\s+(?<no>[1-9]\d{0,8})(?:[:\s][^<>]{0,200})?>/,
    /`[^`\n]{1,200}`/,
    /(?<![\p{L}\d+.@-])(?<address>(?:[a-z][a-z\d+]{0,20}:\/\/|www\.)[^\s<>"“”„«»‘`\p{Cf}]+)/u,
    /(?<![\p{L}\d_.+%-])(?<mail>[\p{L}\d_.+%-]{1,64}@(?:[\p{L}\d-]{1,63}\.){1,8}\p{L}{2,24})/u,
    /(?<![\p{L}\d_])(?<number>[1-9]\d{0,8})(?![\p{L}\d_])/u,
  ].map(({ source }) => source).join("|"),
  "giu",
);

const CLOSED_BY: Record<string, string> = { ")": "(", "]": "[", "}": "{" };

/** An address without the punctuation and the brackets of the sentence around it. */
function withoutSentence(address: string): string {
  const count = (sign: string): number => address.split(sign).length - 1;
  const surplus: Record<string, number> = {};
  let end = address.length;
  for (; end > 0; end--) {
    const sign = address[end - 1];
    if (sign in CLOSED_BY) {
      surplus[sign] ??= count(sign) - count(CLOSED_BY[sign]);
      if (surplus[sign]-- <= 0) break;
    } else if (!".,:;!?'’*…".includes(sign)) break;
  }
  return address.slice(0, end);
}

/** Other schemes, such as `kom:` and `javascript:`, are no links. */
function hrefOf(address: string): string | undefined {
  if (/^www\.[^./]+\.[^./]/i.test(address)) return `https://${address}`;
  return /^((https?|ftp):\/\/[^/]|mailto:.)/i.test(address) ? address : undefined;
}

const NAMES_A_TEXT =
  /(?:(?<!\p{L})(?:text|texten|inlägg|inlägget)\s(?:n[or]\.? )?|(?<![\p{L}\d&])#)$/iu;
const OTHER_BEFORE =
  /(?:[.,:/+$€£=([#-]|[\d$€£=] |(?<!\p{L})(?:kr|sek|eur|usd|kostar|kostade|costs?|pris\p{L}*|price|tel\p{L}*|phone|ring|call|\p{L}*(?:nr|nummer|giro)|number|ocr|isbn|order|port|pid)[.:]? (?:är |is )?)$/iu;
const OTHER_AFTER =
  /^(?:[.,:/ -]\d|:-|,-|\s?(?:[%€$£]|(?:kr|kronor|sek|eur|euros?|usd|dollars?|st|km|kg|m|bytes?|[kmg]b)(?!\p{L})))/iu;
const TOWN = /^ {1,2}\p{Lu}/u;

/**
 * A number is a text's if it follows a word that says so, as in "text 12" or "#12". A bare one must
 * look like the numbers of texts on this server, and like no price, postcode or telephone number.
 */
function isTextNumber(number: string, before: string, after: string, textNo?: number): boolean {
  if (NAMES_A_TEXT.test(before)) return !/^[.,:]\d/.test(after);
  if (number.length < 5 || number.endsWith("000") || +number > (textNo ?? Infinity)) return false;
  if (number.length < 7 && (+number * 2 < (textNo ?? Infinity) || TOWN.test(after))) return false;
  return !OTHER_BEFORE.test(before.replace(/(^|\s)\($/, " ")) && !OTHER_AFTER.test(after);
}

function linkOf(match: RegExpExecArray, { isCode, textNo }: LinkContext): Piece {
  const { 0: text, index, input } = match;
  const { wrapped, kind, no, address, mail, number } = match.groups!;
  if (wrapped) return { text, href: hrefOf(wrapped.replace(/[\s\p{Cf}]/gu, "")) };
  if (kind) {
    const path = /^p/i.test(kind) ? "person" : /^[mc]/i.test(kind) ? "conference" : "text";
    return { text, href: paths[path](+no) };
  }
  if (address) return { text: withoutSentence(address), href: hrefOf(withoutSentence(address)) };
  const after = input.slice(index + text.length, index + text.length + 12);
  // As in `git@example.org:club.git`, or in a prompt.
  if (mail) return { text, href: /^:\S/.test(after) ? undefined : `mailto:${mail}` };
  const isText = number && !isCode &&
    isTextNumber(number, input.slice(Math.max(index - 24, 0), index), after, textNo);
  return { text, href: isText ? paths.text(+number) : undefined };
}

/** Splits a text at its links. */
export function splitAtLinks(text: string, context: LinkContext = {}): Piece[] {
  const pieces: Piece[] = [];
  let done = 0;
  for (const match of text.matchAll(CANDIDATE)) {
    if (match[0][0] === "`") {
      // Between backticks is code.
      const inner = splitAtLinks(match[0].slice(1), { isCode: true });
      if (inner.length === 1) continue;
      pieces.push({ text: text.slice(done, match.index + 1) }, ...inner);
      done = match.index + match[0].length;
      continue;
    }
    const link = linkOf(match, context);
    if (!link.href) continue;
    pieces.push({ text: text.slice(done, match.index) }, link);
    done = match.index + link.text.length;
  }
  return [...pieces, { text: text.slice(done) }].filter((piece) => piece.text !== "");
}
