// Logs in, and shows the view that the address names.

import { writeView } from "./composer.js";
import { $, button, dismiss, el, guardButtons, notify, reportRejections } from "./dom.js";
import { homeView } from "./home.js";
import { conferenceView, marksView, searchView, threadView } from "./lists.js";
import { findGateway, loginForm, resumeLogin } from "./login.js";
import { messagesView, openInbox } from "./messages.js";
import { readingView } from "./reading.js";
import { openStore } from "./store.js";

/** Each is given a view and the rest of the address, as in `#thread/12`, and gives its elements. */
const VIEWS = new Map(Object.entries({
  unread: homeView,
  read: readingView,
  conference: conferenceView,
  thread: threadView,
  marks: marksView,
  search: searchView,
  write: writeView,
  messages: messagesView,
}));

function showFailure(error, retry) {
  const again = button("button.primary", "Try again", retry);
  $("main").replaceChildren(
    el("div.card.stack.empty", el("p", { role: "alert" }, error.message), again),
  );
}

/** What a view works with. Its listeners end when `signal` aborts. */
function newView(user, signal) {
  const on = (names, listener) =>
    names.split(" ").forEach((name) => user.session.on(name, listener, { signal }));
  /** For when anything may have changed unheard. Other tabs of one session cause no events. */
  function onStale(listener) {
    on("missed", listener);
    on("connection", ({ live }) => live && listener());
    document.addEventListener("visibilitychange", () => document.hidden || listener(), { signal });
  }
  return { ...user, signal, on, onStale };
}

function enter(gateway, { url, session }) {
  const { person } = session;
  const visit = new AbortController();
  const prefix = `reader ${url} ${person.pers_no}`;
  const inbox = openInbox(session, openStore("sessionStorage", `${prefix} inbox `), visit.signal);
  const user = { session, person, inbox, drafts: openStore("localStorage", `${prefix} draft `) };
  let leaving;

  async function show() {
    leaving?.abort();
    const own = leaving = new AbortController();
    const signal = AbortSignal.any([own.signal, visit.signal]);
    const [, name, rest] = /^#?([^/]*)\/?(.*)/.exec(location.hash);
    const tab = ["", "read", "conference"].includes(name) ? "#unread" : `#${name}`;
    for (const link of $("nav").children) link.ariaCurrent = link.hash === tab ? "page" : null;
    dismiss("error", "done");
    $("main").replaceChildren(el("p.soft.empty", "Loading…"));
    $("main").focus({ preventScroll: true });
    try {
      const parts = await (VIEWS.get(name) ?? homeView)(
        newView(user, signal),
        decodeURIComponent(rest),
      );
      if (signal.aborted) return;
      $("main").replaceChildren(el("div.stack", parts));
      $(".sought")?.scrollIntoView({ block: "nearest" });
      $("[autofocus]")?.focus();
    } catch (error) {
      if (signal.aborted) return;
      own.abort();
      showFailure(error, show);
    }
  }

  function leave(reason, name = person.pers_name) {
    visit.abort();
    $("nav").hidden = $("#offline").hidden = true;
    $("#account").replaceChildren();
    $("#notices").replaceChildren();
    if (session.person && name) return enter(gateway, { url, session });
    if (reason) notify("error", `${reason} Log in again. Your drafts are kept.`);
    showLogin(gateway, name);
  }

  function logOut() {
    inbox.clear();
    history.replaceState(null, "", "#");
    session.end().catch(() =>
      notify("error", "You are logged out here, but the gateway could not be told.")
    );
    leave("", "");
  }

  session.on("closed", ({ reason }) => leave(reason), visit);
  session.on("person", () => leave("You have been logged out."), visit);
  session.on("connection", ({ live }) => $("#offline").hidden = live, visit);
  addEventListener("hashchange", show, { signal: visit.signal });
  $("#account").replaceChildren(el("small", person.pers_name), button("button", "Log out", logOut));
  $("nav").hidden = false;
  show();
}

function showLogin(gateway, name) {
  $("main").replaceChildren(loginForm(gateway, name, (login) => enter(gateway, login)));
}

guardButtons();
reportRejections();
$("main").replaceChildren(el("p.soft.empty", "Loading…"));
try {
  const gateway = await findGateway();
  const login = await resumeLogin(gateway);
  if (login.session?.person) enter(gateway, login);
  else showLogin(gateway, "");
} catch (error) {
  showFailure(error, () => location.reload());
}
