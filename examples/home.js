import { arrange, coalesced, el } from "./dom.js";

export const UNREAD_EVENTS =
  "new-text deleted-text new-recipient sub-recipient read-marking membership new-membership";

/** The unread texts in these entries of the overview, as in "12" or "1000+". */
export function countOf(entries, less = 0) {
  const sum = entries.reduce((total, { no_of_unread }) => total + no_of_unread, -less);
  return `${Math.max(sum, 0)}${entries.some(({ has_more }) => has_more) ? "+" : ""}`;
}

export const listConferences = async (session) =>
  (await Array.fromAsync(session.each("listMemberships", {}))).map(({ conference }) => conference);

const group = (title, rows) =>
  rows.length > 0 && el("section.stack", el("h2.soft", title), el("div.card.rows", rows));

function draftRow(drafts, key) {
  const { subject, body } = drafts.get(key) ?? {};
  const summary = el("span", el("b", subject || "(No subject)"), el("small", body));
  return el("a.row", { href: `#write/${key}` }, summary);
}

/** The conferences, with those that have unread texts first. */
export async function homeView({ session, person, drafts, on, onStale }) {
  const page = el("div.stack");
  const nameOf = ({ conf_no, name }) => conf_no === person.pers_no ? "Your letterbox" : name;
  let conferences;
  let isListStale = true;

  const refresh = coalesced(async () => {
    const listing = isListStale || !conferences ? listConferences(session) : conferences;
    isListStale = false;
    const [{ conferences: unread }, all] = await Promise.all([session.readOverview(), listing]);
    conferences = all;
    const unreadRows = unread.map(({ conference, ...entry }) =>
      el(
        "a.row",
        { href: `#read/${conference.conf_no}` },
        el("span", el("b", nameOf(conference))),
        el("span.count", countOf([entry])),
      )
    );
    const allRows = all.map((conference) =>
      el("a.row", { href: `#conference/${conference.conf_no}` }, el("span", nameOf(conference)))
    );
    const parts = [
      unread.length > 0
        ? el(
          "div.line",
          el("h1", `${countOf(unread)} unread`),
          el("a.button.primary", { href: "#read" }, "Read all"),
        )
        : el("h1", "Nothing unread"),
      el("div.card.rows", unreadRows),
      group("Drafts", drafts.keys().map((key) => draftRow(drafts, key))),
      group("Browse your conferences", allRows),
    ].filter(Boolean);
    // What has not changed stays, so that a tap or the keyboard's place is not lost to an update.
    arrange(
      page,
      parts.map((part) => [...page.children].find((old) => old.isEqualNode(part)) ?? part),
    );
  });

  const refreshAll = () => (isListStale = true, refresh());
  on(UNREAD_EVENTS, refresh);
  on("membership new-membership new-name", refreshAll);
  onStale(refreshAll);
  await refresh();
  return [page];
}
