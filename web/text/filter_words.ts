// The words of the dialog that adds a filter, and of the screen that lists them.

import { translate } from "../core/language.ts";
import type { Filter } from "../sdk.ts";
import { isolated } from "./summary.ts";

export const t = translate({
  en: {
    filters: "Filters",
    what: "What to hide",
    author: (name: string): string => `Texts by ${name}`,
    subject: (subject: string): string => `Texts with the subject “${subject}”`,
    thread: (subject: string): string => `The thread “${subject}”`,
    thisThread: "This thread",
    where: "Where",
    everywhere: "Everywhere",
    inConference: (name: string): string => `In ${name}`,
    howLong: "For how long",
    forGood: "For good",
    days: { 1: "For a day", 7: "For a week", 30: "For 30 days" },
    until: (time: string): string => `Until ${time}`,
    effect: "Hidden texts leave your unread texts and send no notification. Nobody is told.",
    hide: "Hide",
    added: "The filter is added.",
    undo: "Undo",
    remove: (title: string): string => `Remove the filter: ${title}`,
    removed: "The filter is removed.",
    hiddenUnread: (count: number): string =>
      count === 1 ? "1 unread text is hidden." : `${count} unread texts are hidden.`,
    markRead: "Mark as read",
    markReadQuestion: (count: number): string =>
      `Mark ${count === 1 ? "1 hidden text" : `${count} hidden texts`} as read?`,
    markReadWarning: "What is read does not come back when its filter ends.",
    none: "No filters",
    noneText: "Choose Hide in a text's menu to hide its thread, its author or its subject.",
  },
  sv: {
    filters: "Filter",
    what: "Vad som döljs",
    author: (name) => `Inlägg av ${name}`,
    subject: (subject) => `Inlägg med ärendet ”${subject}”`,
    thread: (subject) => `Tråden ”${subject}”`,
    thisThread: "Den här tråden",
    where: "Var",
    everywhere: "Överallt",
    inConference: (name) => `I ${name}`,
    howLong: "Hur länge",
    forGood: "Tills vidare",
    days: { 1: "I ett dygn", 7: "I en vecka", 30: "I 30 dagar" },
    until: (time) => `Till ${time}`,
    effect: "Dolda inlägg räknas inte som olästa och ger ingen avisering. Ingen får veta det.",
    hide: "Dölj",
    added: "Filtret är tillagt.",
    undo: "Ångra",
    remove: (title) => `Ta bort filtret: ${title}`,
    removed: "Filtret är borttaget.",
    hiddenUnread: (count) =>
      count === 1 ? "1 oläst inlägg är dolt." : `${count} olästa inlägg är dolda.`,
    markRead: "Läsmarkera",
    markReadQuestion: (count) => `Läsmarkera ${count} ${count === 1 ? "dolt" : "dolda"} inlägg?`,
    markReadWarning: "Det som är läst kommer inte tillbaka när filtret upphör.",
    none: "Inga filter",
    noneText: "Välj Dölj i ett inläggs meny för att dölja dess tråd, författare eller ärende.",
  },
});

export function titleOf({ author, subject, thread, label }: Filter): string {
  const name = isolated(`${subject ?? label ?? author ?? thread}`);
  return author ? t.author(name) : thread ? t.thread(name) : t.subject(name);
}
