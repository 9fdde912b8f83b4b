// One text at a time. It is marked as read only when its end is on screen, and the user goes on.

import { cardMaker } from "./card.js";
import { $, button, coalesced, el } from "./dom.js";
import { countOf, UNREAD_EVENTS } from "./home.js";
import { orNull, unreadTexts } from "./unread.js";

/** A press that comes this soon after a text was meant for what was there before. */
const GLANCE_MS = 400;

function theEnd(conf_no, skipped) {
  const title = skipped > 0
    ? `You skipped ${skipped}, and have read the rest`
    : `Nothing unread${conf_no ? " here" : ""}`;
  return el(
    "div.card.stack.empty",
    el("h1", title),
    el("p.soft", "New texts show up as they are written."),
  );
}

export async function readingView(view, rest) {
  const { session, on, onStale, signal } = view;
  const conf_no = Number(rest) || undefined;
  const makeCard = await cardMaker(view);
  const unread = unreadTexts(view, conf_no);
  const stage = el("div");
  const left = el("small.grow");
  const skip = button(
    "button",
    "Skip",
    () => current && (unread.skipped.add(current.text_no), moveOn()),
  );
  const next = button("button.primary", "Next", goOn);
  const bar = el("div.bar.line", left, skip, next);
  let current, card, showing, glance;
  let [isWaiting, isAtEnd] = [true, false];
  let [counts, readSinceCount] = [[], 0];

  const isEndShown = () =>
    card.querySelector(".body").getBoundingClientRect().bottom <= bar.getBoundingClientRect().top;

  function label() {
    skip.hidden = isAtEnd;
    next.textContent = isAtEnd ? "Conferences" : !current || isEndShown() ? "Next" : "More";
    left.textContent = isAtEnd ? "" : `${countOf(counts, readSinceCount)} unread`;
  }

  const recount = coalesced(async () => {
    const { conferences } = await session.readOverview({}, { signal });
    counts = conferences.filter(({ conference }) => !conf_no || conference.conf_no === conf_no);
    readSinceCount = 0;
    label();
  });

  const fill = coalesced(async () => {
    if (current) return;
    current = await unread.take();
    signal.throwIfAborted();
    isWaiting = isAtEnd = !current;
    showing?.abort();
    showing = new AbortController();
    card = current && makeCard(current, AbortSignal.any([signal, showing.signal]));
    stage.replaceChildren(card ?? theEnd(conf_no, unread.skipped.size));
    scrollTo(0, 0);
    next.ariaDisabled = true;
    clearTimeout(glance);
    glance = setTimeout(() => next.ariaDisabled = null, GLANCE_MS);
    label();
  });

  function moveOn() {
    current = undefined;
    isWaiting = true;
    return fill();
  }

  function scrollOn() {
    const room = bar.getBoundingClientRect().top - $("#top").getBoundingClientRect().bottom;
    scrollBy(0, Math.max(room - 48, room / 2));
  }

  async function goOn() {
    const shown = current;
    if (next.ariaDisabled) return;
    if (isAtEnd) return location.hash = "unread";
    if (!shown) return moveOn();
    if (!isEndShown()) return scrollOn();
    if (card.ariaBusy) return;
    await session.markMany({ text_nos: [shown.text_no] });
    readSinceCount++;
    if (current === shown) await moveOn();
  }

  addEventListener("keydown", (event) => {
    const isPlain = !(event.shiftKey || event.ctrlKey || event.altKey || event.metaKey);
    if (event.key !== " " || !isPlain || !bar.isConnected) return;
    if (document.activeElement.matches("input, textarea, select, button")) return;
    event.preventDefault();
    // A key that is held down scrolls to the end of a text, and no further.
    if (current && !isEndShown()) scrollOn();
    else if (!event.repeat) next.click();
  }, { signal });
  // A key that is held down on the button itself must not press it again and again.
  next.onkeydown = (event) => event.repeat ? event.preventDefault() : undefined;

  addEventListener("posted", recount, { signal });
  addEventListener("scroll", label, { signal });
  const sizes = new ResizeObserver(label);
  for (const element of [stage, bar]) sizes.observe(element);
  signal.addEventListener("abort", () => sizes.disconnect());

  function drop(textNo) {
    if (textNo !== current?.text_no) return;
    // The next text takes no deleted one's place unasked: a press meant for this one would mark it.
    current = undefined;
    showing.abort();
    const draft = view.drafts.get(textNo) &&
      el("a.button", { href: `#write/${textNo}` }, "Open your draft");
    stage.replaceChildren(
      el("div.card.stack.empty", el("p", `Text ${textNo} was deleted.`), draft),
    );
    label();
  }

  const update = () => Promise.all([recount(), isWaiting && fill()]);
  on("deleted-text", ({ text_no }) => drop(text_no));
  on(UNREAD_EVENTS, update);
  onStale(update);
  onStale(async () => {
    const text_no = current?.text_no;
    if (text_no && !await session.readStatus({ text_no }).catch(orNull)) drop(text_no);
  });
  await update();
  return [stage, bar];
}
