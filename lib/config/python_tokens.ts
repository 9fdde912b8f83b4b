import { LineError } from "./errors.ts";

/** A piece of Python source. A string's `text` is its value; `other` is any single character. */
export interface Token {
  kind: "name" | "number" | "string" | "other";
  text: string;
  line: number;
}

const SKIPPED = /[^\S\n]+|#[^\n]*|\\[ \t]*\n/y;
const STRING_START = /([a-z]{0,2})('''|"""|'|")/iy;
const NAME = /[\p{L}_][\p{L}\p{N}_.]*/uy;
const NUMBER = /\.?\d(?:[eE][+-]|[\w.])*/y;
const ESCAPE = /\\(?:x([\da-fA-F]{2})|u([\da-fA-F]{4})|U([\da-fA-F]{8})|([0-7]{1,3})|([^]))/g;
const SIMPLE_ESCAPES: Record<string, string> = {
  "\n": "",
  "\\": "\\",
  "'": "'",
  '"': '"',
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};

function unescape(raw: string): string {
  return raw.replace(ESCAPE, (whole, byte, short, long, octal, simple) => {
    if (simple !== undefined) return SIMPLE_ESCAPES[simple] ?? whole;
    const code = octal ? Number.parseInt(octal, 8) : Number.parseInt(byte ?? short ?? long, 16);
    return code <= 0x10ffff ? String.fromCodePoint(code) : whole;
  });
}

function endOfString(source: string, start: number, quote: string, line: number): number {
  for (let at = start; at < source.length; at += source[at] === "\\" ? 2 : 1) {
    if (source.startsWith(quote, at)) return at;
    if (source[at] === "\n" && quote.length === 1) break;
  }
  throw new LineError(line, "a string is not closed");
}

function* tokensOf(source: string): Generator<Token> {
  let line = 1;
  let at = 0;
  const match = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    return pattern.exec(source);
  };
  while (at < source.length) {
    let end = at + 1;
    let found: RegExpExecArray | null;
    if ((found = match(SKIPPED))) {
      end = at + found[0].length;
    } else if ((found = match(STRING_START))) {
      const [opening, prefix, quote] = found;
      const closing = endOfString(source, at + opening.length, quote, line);
      const raw = source.slice(at + opening.length, closing);
      // Any other prefix, such as an f-string's, makes it more than a literal.
      if (!/^[ubr]*$/i.test(prefix)) yield { kind: "other", text: opening, line };
      yield { kind: "string", text: /r/i.test(prefix) ? raw : unescape(raw), line };
      end = closing + quote.length;
    } else if ((found = match(NAME) ?? match(NUMBER))) {
      yield { kind: /^[\d.]/.test(found[0]) ? "number" : "name", text: found[0], line };
      end = at + found[0].length;
    } else {
      yield { kind: "other", text: source[at], line };
    }
    for (; at < end; at++) if (source[at] === "\n") line++;
  }
}

/** Splits source into statements. One goes on past a line's end while a bracket is open. */
export function statementsOf(source: string): Token[][] {
  const statements: Token[][] = [[]];
  const open: Token[] = [];
  for (const token of tokensOf(source.replace(/\r\n?/g, "\n"))) {
    const mark = token.kind === "other" ? token.text : "";
    if (open.length === 0 && (mark === "\n" || mark === ";")) statements.push([]);
    else if (mark !== "\n") statements.at(-1)!.push(token);
    if (/^[([{]$/.test(mark)) open.push(token);
    else if (/^[)\]}]$/.test(mark) && !open.pop()) {
      throw new LineError(token.line, `"${mark}" closes nothing`);
    }
  }
  if (open.length > 0) throw new LineError(open[0].line, `"${open[0].text}" is not closed`);
  return statements.filter((statement) => statement.length > 0);
}
