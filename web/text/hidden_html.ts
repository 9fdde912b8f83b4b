// What a mail hides, such as the preview line of a newsletter. Its styles are not shown, so what
// they hide must be left out.

const ZERO = String.raw`\s*:\s*0(?:\.0+)?(?:px|pt|r?em|%)?\s*(?:!|;|$)`;
const has = (declaration: string): RegExp => new RegExp(`(?:^|[;\\s])(?:${declaration})`, "i");

const NOT_SHOWN = has(String.raw`display\s*:\s*none|visibility\s*:\s*hidden|opacity${ZERO}`);
const NO_ROOM = has(`(?:max-)?(?:height|width)${ZERO}`);
const CLIPPED = has(String.raw`overflow\s*:\s*hidden`);
const NO_FONT = has(`font-size${ZERO}`);

/** Each selector is tried on each element. */
const MOST_SELECTORS = 50;

const hides = (style: string): boolean =>
  NOT_SHOWN.test(style) || NO_ROOM.test(style) && CLIPPED.test(style);

/** A selector for what the mail's style sheets hide on every screen, or "". */
export function hiddenSelector(html: string): string {
  const sheet = new CSSStyleSheet();
  const sheets = [...html.matchAll(/<style\b[^<>]*>([^]*?)(?:<\/style|$)/gi)];
  // A sheet that is made this way, and never used, loads nothing.
  sheet.replaceSync(sheets.map(([, rules]) => rules).join("\n"));
  return [...sheet.cssRules].filter((rule) => rule instanceof CSSStyleRule)
    .filter(({ style, selectorText }) =>
      hides(style.cssText) && /^[\w\s.#,>-]+$/.test(selectorText)
    )
    .flatMap(({ selectorText }) => selectorText.split(",")).slice(0, MOST_SELECTORS).join();
}

/** A form's fields can take the place of its methods, so those are taken from `Element`. */
export function isHidden(element: Element, selector: string): boolean {
  const { getAttribute, matches, querySelector } = Element.prototype;
  const style = getAttribute.call(element, "style") ?? "";
  if (matches.call(element, selector ? `[hidden],${selector}` : "[hidden]")) return true;
  // Layouts set no font size around parts that then set their own.
  return hides(style) ||
    NO_FONT.test(style) && element.localName !== "img" &&
      !querySelector.call(element, "[style],[class],img");
}
