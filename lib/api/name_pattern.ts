// Patterns for names run in RE2, in time proportional to the name. The platform's regular
// expressions, like lyskomd's, backtrack: a few characters can keep them busy for years.

import { RE2JS, RE2JSSyntaxException } from "re2js";

/** Repeats are written out, so this bounds the work for each character of a name. */
const MAX_SIZE = 500;

const WORD_CHARACTER = /[\wÀ-ÖØ-öø-ÿ]/;

/** RE2's classes know only ASCII. These are their members in Latin-1. */
const CLASSES: Record<string, string> = {
  "\\w": "À-ÖØ-öø-ÿ\\w",
  "\\W": "×÷\\x00-/:-@\\[-^`{-¿",
  "\\s": "\\xa0\\v\\s",
  "\\S": "\\x00-\\x08\\x0e-\\x1f!-\\x9f¡-ÿ",
};

/** Captures what takes no character. Every other match takes one. */
const TOKEN = /(\(\?:|\\b|\{\d+(?:,\d*)?\}|[()|*+?^$])|\[\^?\]?(?:\\.|[^\]\\])*\]|\\.|./gs;

/** RE2 syntax that JavaScript lacks or reads otherwise: flags, POSIX classes and more escapes. */
function isUnsupported(source: string): boolean {
  const rest = source.replace(/\\[\Wb_dDsSwW]/g, "_");
  return /\\|\[:\w+:\]/.test(rest) || /\(\?[^:]/.test(rest.replace(/\[[^\]]*\]/g, "_"));
}

/** Its tokens with repeats written out. RE2 tells that only after spending up to 0.2 s on it. */
function sizeOf(source: string): number {
  const outer: number[] = [];
  let size = 0;
  let repeated = 1;
  for (const [token] of source.matchAll(TOKEN)) {
    const count = /^\{(?:\d+,)?(\d+),?\}$/.exec(token)?.[1];
    if (token[0] === "(") outer.push(size);
    size += count ? repeated * Math.max(Number(count) - 1, 0) : 1;
    repeated = token === ")" ? size - (outer.pop() ?? 0) : 1;
  }
  return size;
}

function compile(source: string): RE2JS {
  try {
    return RE2JS.compile(source, RE2JS.DOTALL);
  } catch (error) {
    if (!(error instanceof RE2JSSyntaxException)) throw error;
    throw new SyntaxError(`is not a pattern: ${error.getDescription()}`);
  }
}

function withLatin1Classes(token: string): string {
  if (Object.hasOwn(CLASSES, token)) return `[${CLASSES[token]}]`;
  return token.replace(/\\./gs, (escape) => CLASSES[escape] ?? escape);
}

/**
 * A regular expression over Latin-1, in which å is a letter. RE2's `\b` cannot be taught that, so
 * each character of a name is matched between two ASCII ones that are of its kind: "å" as "xåx".
 */
export class NamePattern {
  readonly #padded: RE2JS;

  /** Throws a `SyntaxError` that says what the pattern has or is. Bound its length first. */
  constructor(source: string) {
    if (isUnsupported(source)) {
      throw new SyntaxError("has an escape, a class or a group that is not supported");
    }
    if (sizeOf(source) > MAX_SIZE) throw new SyntaxError("is too large");
    // The group that is put around it below could pair up with a stray parenthesis.
    compile(source);
    const padded = source.replace(
      TOKEN,
      (token, operator) => operator ?? `(?:.${withLatin1Classes(token)}.)`,
    );
    this.#padded = compile(`^(?:...)*?(?:${padded})`);
  }

  /** Whether it matches anywhere in the name. */
  test(name: string): boolean {
    const padded = name.replace(/./gs, (one) => WORD_CHARACTER.test(one) ? `x${one}x` : `-${one}-`);
    // RE2's own `test` would cache up to 8 MiB of states for each pattern.
    return this.#padded.matcher(padded).find();
  }
}
