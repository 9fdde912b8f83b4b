import { LineError } from "./errors.ts";
import type { Token } from "./python_tokens.ts";

/** A value that can be read without running anything. Tuples are read as lists. */
export type Literal = string | number | boolean | null | Literal[];

const MAX_DEPTH = 16;

/** In lower case: `true` is not Python, but its meaning is plain. */
const CONSTANTS = new Map<string, Literal>([
  ["true", true],
  ["false", false],
  ["none", null],
  ["logging.notset", 0],
  ["logging.debug", 10],
  ["logging.info", 20],
  ["logging.warn", 30],
  ["logging.warning", 30],
  ["logging.error", 40],
  ["logging.critical", 50],
  ["logging.fatal", 50],
]);

/** Reads the right-hand side of the assignment on `line`. */
export function readLiteral(tokens: Token[], line: number): Literal {
  let at = 0;

  function refuse(): never {
    const token = tokens.at(at);
    if (!token) throw new LineError(tokens.at(-1)?.line ?? line, "a value is missing");
    const shown = token.kind === "string" ? "a string" : `"${token.text}"`;
    throw new LineError(
      token.line,
      `expected a plain value, but found ${shown} (the file is read, not run)`,
    );
  }

  function accept(mark: string): boolean {
    const found = tokens.at(at)?.kind === "other" && tokens[at].text === mark;
    if (found) at++;
    return found;
  }

  /** Values up to `closer`, or to the statement's end. One with no comma is a tuple only in [ ]. */
  function sequence(closer: string | undefined, depth: number): Literal {
    const closes = (): boolean => closer ? accept(closer) : at === tokens.length;
    const items: Literal[] = [];
    while (!closes()) {
      items.push(value(depth + 1));
      if (accept(",")) continue;
      if (!closes()) refuse();
      return items.length === 1 && closer !== "]" ? items[0] : items;
    }
    return items;
  }

  function value(depth: number): Literal {
    if (depth > MAX_DEPTH) throw new LineError(line, "lists are nested too deeply");
    if (accept("[")) return sequence("]", depth);
    if (accept("(")) return sequence(")", depth);
    if (tokens.at(at)?.kind === "string") {
      let joined = "";
      while (tokens.at(at)?.kind === "string") joined += tokens[at++].text;
      return joined;
    }
    const sign = accept("-") ? -1 : 1;
    const token = tokens.at(at) ?? refuse();
    const literal = token.kind === "number"
      ? sign * Number(token.text.replaceAll("_", "").replace(/L$/, ""))
      : sign > 0
      ? CONSTANTS.get(token.text.toLowerCase())
      : undefined;
    if (literal === undefined || Number.isNaN(literal)) refuse();
    at++;
    return literal;
  }

  return tokens.length > 0 ? sequence(undefined, 0) : refuse();
}
