// A script of its own, since it is large and most members never meet an HTML text.

import DOMPurify from "dompurify";

/** Structure and links only. Nothing here can load, run, style or hide anything. */
const ALLOWED = {
  ALLOWED_TAGS: [
    ..."a b blockquote br code dd div dl dt em h1 h2 h3 h4 h5 h6 hr i li ol p pre s".split(" "),
    ..."strong sub sup table tbody td th thead tr u ul".split(" "),
  ],
  ALLOWED_ATTR: ["href"],
  ALLOWED_URI_REGEXP: /^(https?:\/\/|mailto:)/i,
  ALLOW_DATA_ATTR: false,
  ALLOW_ARIA_ATTR: false,
};

export function sanitize(html: string): DocumentFragment {
  const content = DOMPurify.sanitize(html, { ...ALLOWED, RETURN_DOM_FRAGMENT: true })!;
  for (const link of content.querySelectorAll("a")) {
    // One that held only an image has nothing left to show.
    if (!link.textContent.trim()) link.remove();
    link.target = "_blank";
    link.rel = "noopener noreferrer";
  }
  // A mail's headings are no part of the screen's outline.
  for (const heading of content.querySelectorAll("h1, h2, h3, h4, h5, h6")) {
    const paragraph = Object.assign(document.createElement("p"), { className: "heading" });
    paragraph.append(...heading.childNodes);
    heading.replaceWith(paragraph);
  }
  return content;
}
