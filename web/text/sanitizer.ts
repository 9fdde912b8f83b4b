// A script of its own, since it is large and most members never meet an HTML text.

import DOMPurify from "dompurify";
import { translate } from "../core/language.ts";
import { hiddenSelector, isHidden } from "./hidden_html.ts";

const t = translate({ en: { picture: "Picture" }, sv: { picture: "Bild" } });

const LAYOUT_ATTRIBUTES = ["colspan", "dir", "reversed", "rowspan", "start", "type", "value"];

/** Structure and links only. Nothing here can load, run, style or hide anything. */
const ALLOWED = {
  ALLOWED_TAGS: [
    ..."a b bdi blockquote br caption code dd div dl dt em h1 h2 h3 h4 h5 h6 hr i img".split(" "),
    ..."li ol p pre s span strong sub sup table tbody td tfoot th thead tr u ul".split(" "),
  ],
  ALLOWED_ATTR: ["href", ...LAYOUT_ATTRIBUTES],
  ADD_URI_SAFE_ATTR: LAYOUT_ATTRIBUTES,
  ALLOWED_URI_REGEXP: /^(https?:\/\/|mailto:)/i,
  ALLOW_DATA_ATTR: false,
  ALLOW_ARIA_ATTR: false,
};

/** What is shown at first: all of an ordinary mail, and about a screen of a long one. */
export function startOf(html: string): string {
  if (html.length <= 8000) return html;
  const body = Math.max(html.search(/<body\b/i), 0);
  const [start] = /^[^<]*(?:<[^<]*){0,60}/.exec(html.slice(body, body + 2000))!;
  return html.slice(0, body + start.length);
}

/** These end by themselves, or hold what must not be shown as words. */
const NEVER_NESTED =
  /^(br|col|d[dt]|hr|img|input|li|link|meta|option|p|script|style|t[dhr]|tbody)$/i;
const DEEPEST = 200;

/** Leaves out tags that are nested deeper than any mail's. They take a browser seconds to parse. */
function flattened(html: string): string {
  let depth = 0;
  return html.replace(/<(\/?)([a-z]\w{0,20})\b[^<>]*>/gi, (tag, slash, name) => {
    if (NEVER_NESTED.test(name)) return tag;
    const own = slash ? depth : depth + 1;
    depth = slash ? Math.max(depth - 1, 0) : own;
    return own > DEEPEST && name.toLowerCase() !== "a" ? "" : tag;
  });
}

interface MailImage {
  src: string;
  alt: string | null;
  /** It is there to count readers or to take up room. */
  isTiny: boolean;
}

const create = <Tag extends keyof HTMLElementTagNameMap>(tag: Tag, className: string) =>
  Object.assign(document.createElement(tag), { className });

/** Words in a picture's place. They lead where it led, or else to the picture itself. */
function standIn(image: Element, { src, alt, isTiny }: MailImage): Node | "" {
  const link = image.closest("a[href]");
  const cid = /^cid:(.+)/i.exec(src)?.[1];
  const isOrnament = alt?.trim() === "" && !cid && (!link || link.textContent.trim() !== "");
  if (isTiny || isOrnament) return "";
  const isLink = !link && /^https?:\/\//i.test(src);
  const words = create(isLink ? "a" : "span", "mail-picture");
  words.textContent = alt?.trim() || t.picture;
  if (isLink) words.setAttribute("href", src);
  if (cid) Object.assign(words.dataset, { cid: unescape(cid), alt: words.textContent });
  return words;
}

export function sanitize(html: string): DocumentFragment {
  const selector = hiddenSelector(html);
  const images = new Map<Node, MailImage>();
  const hidden: Element[] = [];
  DOMPurify.removeAllHooks();
  DOMPurify.addHook("beforeSanitizeElements", (node) => {
    if (!(node instanceof Element) || node instanceof HTMLBodyElement) return;
    if (isHidden(node, selector)) {
      Element.prototype.replaceChildren.call(node);
      hidden.push(node);
    } else if (node instanceof HTMLImageElement) {
      const isTiny = ["width", "height"].some((side) => parseInt(node.getAttribute(side)!) <= 2);
      const src = node.getAttribute("src")?.trim() ?? "";
      images.set(node, { src, alt: node.getAttribute("alt"), isTiny });
    }
  });
  const content = DOMPurify.sanitize(flattened(html), { ...ALLOWED, RETURN_DOM_FRAGMENT: true })!;
  for (const element of hidden) Element.prototype.remove.call(element);
  for (const image of content.querySelectorAll("img")) {
    const facts = images.get(image);
    image.replaceWith(facts ? standIn(image, facts) : "");
  }
  for (const link of content.querySelectorAll("a")) {
    if (!link.textContent.trim()) link.remove();
    link.target = "_blank";
    link.rel = "noopener noreferrer";
  }
  // A mail's headings are no part of the screen's outline.
  for (const heading of content.querySelectorAll("h1, h2, h3, h4, h5, h6")) {
    const paragraph = create("p", "heading");
    if (heading.hasAttribute("dir")) paragraph.dir = (heading as HTMLElement).dir;
    while (heading.firstChild) paragraph.append(heading.firstChild);
    heading.replaceWith(paragraph);
  }
  for (const table of content.querySelectorAll("table:not(table table)")) {
    const scroller = Object.assign(create("div", "scrolls"), { tabIndex: 0 });
    table.replaceWith(scroller);
    scroller.append(table);
  }
  for (const code of content.querySelectorAll("pre")) code.tabIndex = 0;
  // The direction of a list or a table decides the side of its marks and its first column.
  for (
    const part of content.querySelectorAll<HTMLElement>(
      ":is(ul, ol, table, blockquote):not([dir], [dir] *)",
    )
  ) {
    part.dir = "auto";
  }
  return content;
}
