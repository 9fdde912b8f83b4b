// Lists of texts. None of them marks anything as read.

import { byline, cardMaker, subjectOf } from "./card.js";
import { arrange, button, coalesced, el, form } from "./dom.js";

const THREAD_PAGE = 100;

function row(text) {
  const summary = el(
    "span",
    el("b", subjectOf(text)),
    text.snippet && el("span", text.snippet),
    el("small", byline(text)),
  );
  return el("a.row", { href: `#thread/${text.text_no}` }, summary);
}

/** A list that grows on request. `refresh` fetches as much again, and keeps the entries that stay. */
function textList(view, { open, none, list = el("div.card.rows"), render = row }) {
  const empty = el("p.soft.empty", none);
  const more = button("button", "Show more", () => (wanted = nodes.size + 1, load()));
  let nodes = new Map();
  let fetched;
  let wanted = 1;

  const load = coalesced(async () => {
    const own = fetched ??= { pages: open(), texts: [], hasMore: true };
    // A page may be empty before the end.
    while (own.hasMore && own.texts.length < Math.max(wanted, nodes.size)) {
      const { value } = await own.pages.next().catch((error) => {
        fetched = undefined;
        throw error;
      });
      own.texts.push(...value.texts);
      own.hasMore = Boolean(value.next);
    }
    nodes = new Map(
      own.texts.map((text) => [text.text_no, nodes.get(text.text_no) ?? render(text)]),
    );
    arrange(list, [...nodes.values()]);
    empty.hidden = nodes.size > 0;
    more.hidden = !own.hasMore;
  });

  const refresh = () => (fetched = undefined, load());
  const has = ({ text_no }) => nodes.has(text_no);
  view.on("deleted-text", (text) => has(text) && refresh());
  view.onStale(refresh);
  return { refresh, has, parts: [list, empty, more] };
}

function found(view, query, none) {
  return textList(view, { none, open: () => view.session.pages("findTexts", query, view) });
}

export async function conferenceView(view, rest) {
  const conf_no = Number(rest);
  const { refresh, parts } = found(view, { conf_no }, "Nobody has written here yet.");
  view.on(
    "new-text",
    ({ recipient_list }) =>
      recipient_list.some(({ recpt }) => recpt?.conf_no === conf_no) && refresh(),
  );
  view.on("new-recipient sub-recipient", (change) => change.conf_no === conf_no && refresh());
  const [{ name }] = await Promise.all([view.session.readConference({ conf_no }), refresh()]);
  const write = el(
    "a.button.primary",
    { href: `#write/to/${encodeURIComponent(name)}` },
    "Write here",
  );
  return [el("div.line", el("h1", name), write), ...parts];
}

export async function marksView(view) {
  const { refresh, parts } = found(view, { marked: "true" }, "Mark a text, and it is kept here.");
  view.on("mark", refresh);
  await refresh();
  return [el("h1", "Marked texts"), ...parts];
}

export function searchView(view, q) {
  const words = el("input", { type: "search", ariaLabel: "Words", value: q, autofocus: !q });
  const hint = el(
    "p.soft",
    q ? "Searching…" : 'All words must match. "Two words" is a phrase, and kaff* a beginning.',
  );
  const results = el("div.stack", hint);
  const { refresh, parts } = q ? found(view, { q }, "No text matches.") : {};
  const search = () =>
    refresh?.().then(
      () => results.replaceChildren(...parts),
      (error) => results.replaceChildren(el("p", { role: "alert" }, error.message)),
    );
  const submit = () =>
    words.value.trim() === q
      ? search()
      : location.hash = `search/${encodeURIComponent(words.value.trim())}`;
  search();
  return [form("form.line", submit, words, el("button.primary", "Search")), results];
}

export async function threadView(view, rest) {
  const sought = Number(rest);
  const makeCard = await cardMaker(view);
  const query = { root: true, limit: THREAD_PAGE };
  const shown = new Set([sought]);

  /** Any text in the thread leads to it, so it outlives the one that was sought. */
  async function* open() {
    for (const text_no of shown) {
      try {
        return yield* view.session.pages("readThread", { ...query, text_no }, view);
      } catch (error) {
        if (error.refusal !== "NoSuchText") throw error;
      }
    }
    yield { texts: [] };
  }

  function render(text) {
    const card = makeCard(text);
    shown.add(text.text_no);
    card.style.setProperty("--depth", text.depth);
    card.classList.toggle("sought", text.text_no === sought && text.depth > 0);
    return card;
  }

  const none = "The text is deleted, or you may not read it.";
  const { refresh, has, parts } = textList(view, {
    open,
    none,
    render,
    list: el("div.stack.thread"),
  });
  view.on("new-text", ({ comment_to_list }) => comment_to_list.some(has) && refresh());
  await refresh();
  if (has({ text_no: sought }) || shown.size === 1) return parts;
  // It is far down a long thread, so the thread is shown from there.
  const [, start] = shown;
  query.root = false;
  await refresh();
  return [el("a.button", { href: `#thread/${start}` }, "Go to the start of the thread"), ...parts];
}
