// Regular expressions over Latin-1 that take time in proportion to the text. The platform's, like
// lyskomd's, backtrack: a few characters can keep them busy for years.

/** Repeats are written out, so this bounds the work for each character of the text. */
const MAX_STATES = 500;

type Test = (text: string, at: number) => boolean;

type Node =
  | { kind: "character"; takes: Uint8Array }
  | { kind: "assertion"; holds: Test }
  | { kind: "sequence" | "choice"; parts: Node[] }
  | { kind: "repeat"; part: Node; min: number; max: number };

/** It takes a character, or passes on without one if nothing `holds` it back. */
interface State {
  takes: Uint8Array | undefined;
  holds: Test | undefined;
  next: State[];
  /** The last step at which it was reached. */
  step: number;
}

const isWordEdge: Test = (text, at) =>
  /[\wÀ-ÖØ-öø-ÿ]/.test(text[at - 1] ?? "") !== /[\wÀ-ÖØ-öø-ÿ]/.test(text[at] ?? "");

const ASSERTIONS = new Map<string, Test>([
  ["^", (_text, at) => at === 0],
  ["$", (text, at) => at === text.length],
  ["\\b", isWordEdge],
]);

const REPEATS = new Map([["*", [0, Infinity]], ["+", [1, Infinity]], ["?", [0, 1]]]);

const TOKEN = /\[(?:\\[^]|[^\]\\])*\]|\\[^]|\(\?:|(?:[*+?]|\{\d+(?:,\d*)?\})\??|[^]/g;

/** The platform says which characters a class takes. That cannot backtrack. */
function character(token: string): Node {
  if (token === "[" || token === "\\") throw new SyntaxError(`has an unfinished ${token}`);
  if (/^\\[^\WdDsSwW]/.test(token) || /\[:\w+:\]/.test(token)) {
    throw new SyntaxError("has an escape or a class that is not supported");
  }
  const source = token.replace(/\\[^]/g, (escape) => {
    if (escape === "\\w") return token === escape ? "[\\wÀ-ÖØ-öø-ÿ]" : "\\wÀ-ÖØ-öø-ÿ";
    return token === "\\W" ? "[^\\wÀ-ÖØ-öø-ÿ]" : escape;
  });
  let pattern: RegExp;
  try {
    pattern = new RegExp(source, "s");
  } catch {
    throw new SyntaxError("has a range that is out of order");
  }
  const takes = new Uint8Array(256).map((_, code) => +pattern.test(String.fromCharCode(code)));
  return { kind: "character", takes };
}

function boundsOf(token: string): number[] | undefined {
  const [, min, comma, max] = /^\{(\d+)(,?)(\d*)\}/.exec(token) ?? [];
  if (min === undefined) return REPEATS.get(token[0]);
  return [Number(min), comma ? Number(max || Infinity) : Number(min)];
}

/** Reads up to a closing parenthesis or the end. `tokens` is reversed, and is used up. */
function parse(tokens: string[]): Node {
  const branches: Node[][] = [[]];
  while (tokens.length > 0 && tokens.at(-1) !== ")") {
    const [token, parts] = [tokens.pop()!, branches.at(-1)!];
    const [min, max] = boundsOf(token) ?? [];
    if (token === "|") branches.push([]);
    else if (token[0] === "(") {
      parts.push(parse(tokens));
      if (!tokens.pop()) throw new SyntaxError("has an unfinished (");
    } else if (min !== undefined) {
      const part = parts.pop();
      if (!part || min > max) throw new SyntaxError("has a repeat of nothing, or (? without :");
      parts.push({ kind: "repeat", part, min, max });
    } else {
      const holds = ASSERTIONS.get(token);
      parts.push(holds ? { kind: "assertion", holds } : character(token));
    }
  }
  return { kind: "choice", parts: branches.map((parts) => ({ kind: "sequence", parts })) };
}

/** A pattern of characters, classes, groups, `|`, repeats, `^`, `$` and `\b`. */
export class LinearRegExp {
  #size = 0;
  #step = 0;
  readonly #end: State = this.#state([]);
  readonly #start: State;

  /** Throws a `SyntaxError` that says what the pattern has or is. Bound its length first. */
  constructor(source: string) {
    const tokens = (source.match(TOKEN) ?? []).toReversed();
    const pattern = parse(tokens);
    if (tokens.length > 0) throw new SyntaxError("has a ) without a (");
    this.#start = this.#build(pattern, this.#end);
  }

  /** Whether it matches anywhere in the text. All ways through it are followed side by side. */
  test(text: string): boolean {
    let reached: State[] = [];
    for (let at = 0; at <= text.length; at++) {
      const [step, code, after] = [++this.#step, text.charCodeAt(at), [] as State[]];
      for (let state: State | undefined = this.#start; state; state = reached.pop()) {
        if (state === this.#end) return true;
        if (state.step === step) continue;
        state.step = step;
        if (state.takes) {
          if (at < text.length && state.takes[code]) after.push(state.next[0]);
        } else if (!state.holds || state.holds(text, at)) {
          for (const next of state.next) reached.push(next);
        }
      }
      reached = after;
    }
    return false;
  }

  #state(next: State[], takes?: Uint8Array, holds?: Test): State {
    if (++this.#size > MAX_STATES) throw new SyntaxError("is too large");
    return { takes, holds, next, step: 0 };
  }

  /** The state where `node` starts, given where it leads. Each node adds one at least. */
  #build(node: Node, next: State): State {
    switch (node.kind) {
      case "character":
        return this.#state([next], node.takes);
      case "assertion":
        return this.#state([next], undefined, node.holds);
      case "sequence":
        return node.parts.reduceRight((rest, part) => this.#build(part, rest), next);
      case "choice":
        return this.#state(node.parts.map((part) => this.#build(part, next)));
      case "repeat": {
        let start = this.#state([next]);
        if (node.max === Infinity) start.next.push(this.#build(node.part, start));
        for (let count = node.min; count < node.max && node.max < Infinity; count++) {
          start = this.#state([next, this.#build(node.part, start)]);
        }
        for (let count = 0; count < node.min; count++) start = this.#build(node.part, start);
        return start;
      }
    }
  }
}
