import { translate } from "../core/language.ts";

export const t = translate({
  en: {
    title: "Unread",
    write: "Write",
    upNext: "Up next",
    read: "Read",
    conferences: "Conferences with unread texts",
    filter: "Filter by name",
    showAll: (count: number): string => `Show all ${count}`,
    nothing: "Nothing unread",
    nothingText: "New texts show up here as they are written.",
    find: "Find conferences",
    marks: "Marks",
    drafts: "Drafts",
  },
  sv: {
    title: "Olästa",
    write: "Skriv",
    upNext: "Näst på tur",
    read: "Läs",
    conferences: "Möten med olästa inlägg",
    filter: "Filtrera på namn",
    showAll: (count) => `Visa alla ${count}`,
    nothing: "Inget oläst",
    nothingText: "Nya inlägg dyker upp här när de skrivs.",
    find: "Hitta möten",
    marks: "Markerade",
    drafts: "Utkast",
  },
});
