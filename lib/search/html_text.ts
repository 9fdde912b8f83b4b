import { Parser } from "htmlparser2";

const NEVER_SHOWN = new Set(["script", "style", "template", "title"]);

/** These start a new line or cell. Any other element, such as `<b>`, may stand inside a word. */
const SEPARATING = new Set(
  (
    "address article aside blockquote br button caption center dd details dialog div dl dt " +
    "fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 header hr img legend li main nav " +
    "ol option p pre section summary table td textarea th tr ul"
  ).split(" "),
);

/** How newsletters hide the line that a mail program shows as a preview. */
const HIDING_STYLE = /(?:^|;)\s*(?:display\s*:\s*none|visibility\s*:\s*hidden)/i;

/** The parser's time for a tag grows with the depth, so it starts afresh past this one. */
const MAX_DEPTH = 512;

/** The text that a reader of some HTML sees, with its entities decoded. */
export function visibleText(html: string): string {
  let text = "";
  let depth = 0;
  /** The depth of the outermost hidden element that is open. */
  let hiddenFrom = Infinity;
  const add = (piece: string): void => {
    if (depth < hiddenFrom) text += piece;
  };
  const parser = new Parser({
    onopentag(name, { hidden, style = "" }) {
      depth++;
      const hides = NEVER_SHOWN.has(name) || hidden !== undefined || HIDING_STYLE.test(style);
      if (hides) hiddenFrom = Math.min(hiddenFrom, depth);
      if (SEPARATING.has(name)) add("\n\n");
    },
    onclosetag(name) {
      if (SEPARATING.has(name)) add("\n\n");
      if (--depth < hiddenFrom) hiddenFrom = Infinity;
    },
    ontext: add,
  });
  for (const piece of html.split(/(?=<)/)) {
    if (depth > MAX_DEPTH) {
      parser.end();
      parser.reset();
    }
    parser.write(piece);
  }
  parser.end();
  // The markup's own indentation would otherwise fill a snippet.
  return text.replace(/\s+/g, (space) => /\n\n/.exec(space)?.[0] ?? /\n/.exec(space)?.[0] ?? " ");
}
