import { Parser } from "htmlparser2";

/** A ruby's readings are shown above their line, so they must not come between its characters. */
const LEFT_OUT = new Set("iframe noembed noframes rp rt script style template title".split(" "));

/** These start a new line or cell. Any other element, such as `<b>`, may stand inside a word. */
const SEPARATING = new Set(
  (
    "address article aside blockquote br button caption center dd details dialog div dl dt " +
    "fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 header hr img legend li main nav " +
    "ol option p pre section summary table td textarea th tr ul"
  ).split(" "),
);

const SEPARATING_STYLE = /(?:^|;)\s*display\s*:\s*(?:block|flex|grid|table|list-item|inline-)/i;

/** Newsletters pad their preview with spaces and characters of no width. */
const SPACE = /(?:\u034f|[\u00ad\u200b-\u200d])?\s(?:\u034f|[\s\u00ad\u200b-\u200d])*/g;

/** How newsletters hide the line that a mail program shows as a preview. */
const HIDING_STYLE = /(?:^|;)\s*(?:display\s*:\s*none|visibility\s*:\s*hidden)/i;

/** The parser's time for a tag grows with the depth, so it starts afresh past this one. */
const MAX_DEPTH = 512;

/** The text that a reader of some HTML sees, with its entities decoded. */
export function visibleText(html: string): string {
  let text = "";
  /** For each open element, what stands at its start and its end. */
  const edges: string[] = [];
  /** The depth of the outermost hidden element that is open. */
  let hiddenFrom = Infinity;
  const add = (piece: string): void => {
    if (edges.length < hiddenFrom) text += piece;
  };
  const parser = new Parser({
    onopentag(name, { hidden, style = "" }) {
      const edge = SEPARATING.has(name) || SEPARATING_STYLE.test(style) ? "\n\n" : "";
      edges.push(edge);
      const hides = LEFT_OUT.has(name) || hidden !== undefined || HIDING_STYLE.test(style);
      if (hides) hiddenFrom = Math.min(hiddenFrom, edges.length);
      add(edge);
    },
    onclosetag() {
      add(edges.at(-1) ?? "");
      edges.pop();
      if (edges.length < hiddenFrom) hiddenFrom = Infinity;
    },
    ontext: add,
  });
  for (const piece of html.split(/(?=<)/)) {
    if (edges.length > MAX_DEPTH) {
      parser.end();
      parser.reset();
    }
    parser.write(piece);
  }
  parser.end();
  // The markup's own indentation would otherwise fill a snippet.
  return text.replace(SPACE, (space) => /\n\n/.exec(space)?.[0] ?? /\n/.exec(space)?.[0] ?? " ");
}
