import { composer } from "./composer.js";
import { button, el, time } from "./dom.js";

/** Types that can hold no script. SVG can, and as a blob it would run as this page. */
const IMAGES = ["image/png", "image/jpeg", "image/gif", "image/webp", "image/avif"];
const SOURCES = ["image/svg+xml", "text/html"];
const ADDRESS = /(https?:\/\/[^\s<>"]*[^\s<>".,;:!?)])/;
const REQUESTS = {
  "no-comments": "The author asks for no comments.",
  "personal-comment": "The author asks for answers by letter.",
};
const MARK_TYPE = 100;

export const subjectOf = ({ subject }) => subject?.trim() || "(No subject)";

export function byline({ author, sender, creation_time }) {
  const from = sender?.name ?? sender?.address;
  return [
    el("b", from ? `${from}, via ${author.pers_name}` : author.pers_name),
    " · ",
    time(creation_time),
  ];
}

const withLinks = (text) =>
  text.split(ADDRESS).map((part, index) =>
    index % 2 ? el("a", { href: part, target: "_blank" }, part) : part
  );

/** Content is fetched, not linked to, so that the connection id is never in an address. */
async function contentOf(session, { text_no, subject, file_name }, type, signal) {
  const read = () => session.readBody({ text_no }, { signal });
  async function addressAs(type) {
    const url = URL.createObjectURL(new Blob([await (await read()).arrayBuffer()], { type }));
    signal.addEventListener("abort", () => URL.revokeObjectURL(url));
    return url;
  }
  if (SOURCES.includes(type)) return (await read()).text();
  if (IMAGES.includes(type)) {
    const image = el("img", { src: await addressAs(type), alt: subject || "An image" });
    if (await image.decode().then(() => true, () => false)) return image;
  }
  const download = file_name ?? `text-${text_no}`;
  return button(
    "button",
    `Save the file (${type.slice(0, 24)})`,
    async () => el("a", { download, href: await addressAs("application/octet-stream") }).click(),
  );
}

function linesOf(links, word) {
  return links.slice(0, 5).map(({ type, text_no, author }) =>
    el(
      "small",
      `${type === "footnote" ? "Footnote" : "Comment"} ${word} ${text_no}`,
      author && ` by ${author.pers_name}`,
    )
  ).concat(links.length > 5 ? el("small", `and ${links.length - 5} more`) : []);
}

/** Gives a function that makes a text's card, which keeps itself up to date until `signal` aborts. */
export async function cardMaker(view) {
  const { session, drafts } = view;
  const marked = new Set((await session.listMarks()).marks.map(({ text_no }) => text_no));
  const setMarked = (textNo, isMarked) => marked[isMarked ? "add" : "delete"](textNo);
  view.on("mark", ({ text_no, type }) => setMarked(text_no, type !== null));

  return function makeCard(text, signal = view.signal) {
    const { text_no } = text;
    const type = text.content_type.split(";")[0].trim().toLowerCase();
    const places = text.recipient_list.map(({ recpt }) => recpt?.name).filter(Boolean).join(", ");
    const body = el(SOURCES.includes(type) ? "div.body.source" : "div.body");
    const comments = el("div.comments");
    const mark = button("button", "Mark", async () => {
      const wasMarked = marked.has(text_no);
      await (wasMarked
        ? session.unmarkText({ text_no })
        : session.markText({ text_no, type: MARK_TYPE }))
        .catch((error) => error.refusal === "NotMarked" || Promise.reject(error));
      setMarked(text_no, !wasMarked);
      showMark();
    });
    const card = el(
      "article.card.stack",
      el(
        "div",
        el("h2", subjectOf(text)),
        el("small", byline(text)),
        el("small", `Text ${text_no}`, places && ` in ${places}`),
        linesOf(text.comment_to_list, "to"),
        text.requests?.map((request) => el("small", REQUESTS[request])),
      ),
      body,
      comments,
      el(
        "div.line.actions",
        button("button", "Comment", startWriting),
        mark,
        el("a.button", { href: `#thread/${text_no}` }, "Thread"),
      ),
    );

    function showMark() {
      mark.ariaPressed = marked.has(text_no);
      mark.textContent = marked.has(text_no) ? "Marked" : "Mark";
    }

    function openComposer() {
      const close = () => card.querySelector("form").remove();
      return card.querySelector("form") ??
        card.appendChild(composer(view, { parent: text, close }));
    }

    function startWriting() {
      openComposer().querySelector("textarea").focus();
      openComposer().scrollIntoView({ block: "nearest" });
    }

    /** The card is busy until its content is shown, and cannot be marked as read before that. */
    async function loadContent() {
      card.ariaBusy = true;
      body.replaceChildren(el("small", "Loading…"));
      try {
        body.replaceChildren(await contentOf(session, text, type, signal));
        card.ariaBusy = null;
      } catch (error) {
        body.replaceChildren(
          el("small", error.message),
          button("button", "Try again", loadContent),
        );
      }
    }

    let links = text.comment_in_list;
    function showLinks(changed) {
      comments.replaceChildren(...linesOf(links = changed, "in"));
      comments.hidden = links.length === 0;
    }
    const linksWithout = (other) => links.filter((link) => link.text_no !== other.text_no);
    session.on("deleted-text", (other) => showLinks(linksWithout(other)), { signal });
    session.on("new-text", (other) => {
      const link = other.comment_to_list.find((link) => link.text_no === text_no);
      if (link) showLinks([...linksWithout(other), { ...other, type: link.type }]);
    }, { signal });
    session.on("mark", showMark, { signal });

    showLinks(links);
    showMark();
    if (typeof text.body !== "string") loadContent();
    else {body.append(
        SOURCES.includes(type) ? text.body : el("span", withLinks(text.body.trimEnd())),
      );}
    if (drafts.get(text_no)) openComposer();
    return card;
  };
}
