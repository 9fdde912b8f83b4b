import { el, field } from "./dom.js";
import { listConferences } from "./home.js";

/** A field for a conference's or person's name, which may be abbreviated. */
export function recipientField(session, value) {
  const input = el("input", { value, required: true, autocomplete: "off" });
  const suggestions = el("datalist", { id: "conferences" });
  input.setAttribute("list", suggestions.id);
  listConferences(session).then(
    (all) => suggestions.append(...all.map(({ name }) => el("option", { value: name }))),
    () => {},
  );

  async function find() {
    const name = input.value.trim();
    const { conferences } = name ? await session.findConferences({ name }) : { conferences: [] };
    const exact = conferences.filter((match) => match.name.toLowerCase() === name.toLowerCase());
    const matches = exact.length > 0 ? exact : conferences;
    if (matches.length === 1) return matches[0];
    if (matches.length === 0) throw new Error(`No conference or person is called “${name}”.`);
    throw new Error(
      `Several match “${name}”: ${matches.slice(0, 5).map((match) => match.name).join(", ")}.`,
    );
  }

  return {
    input,
    find,
    label: el("div", field("To (a conference or a person)", input), suggestions),
  };
}
