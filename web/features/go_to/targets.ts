// What the go-to box can lead to.

import { fold, matchesWords } from "../../core/format.ts";
import { paths } from "../../core/paths.ts";
import { navigate } from "../../core/router.ts";
import { t as common } from "../../core/texts.ts";
import { membershipsOf } from "../../data/memberships.ts";
import type { FoundName } from "../../data/names.ts";
import { isAdministrator } from "../../data/rights.ts";
import type { User } from "../../data/user.ts";
import { commandsInFocus } from "../../text/actions.tsx";
import type { IconName } from "../../ui/icon.tsx";
import { t } from "./texts.ts";

export interface Target {
  id: string;
  icon: IconName;
  label: string;
  note?: string;
  /** The key that does the same. */
  key?: string;
  run(): unknown;
}

const MOST_OWN = 20;

const link = (icon: IconName, label: string, href: string, more?: Partial<Target>): Target => (
  { id: href, icon, label, run: () => navigate(href), ...more }
);

export const targetOf = ({ conf_no, name, kind }: FoundName): Target =>
  link(kind === "person" ? "person" : "conferences", name, paths[kind](conf_no), {
    note: common[kind],
  });

function screens(user: User): Target[] {
  const { pers_no } = user.person;
  return [
    link("home", t.unread, paths.home, { key: "h" }),
    link("forward", t.read, paths.read()),
    link("write", t.write, paths.write(), { key: "w" }),
    link("letter", common.letterbox, paths.conference(pers_no)),
    link("conferences", t.conferences, paths.conferences, { key: "g" }),
    link("conferences", t.allConferences, paths.allConferences),
    link("conferences", t.newConferences, paths.recentConferences),
    link("plus", t.createConference, paths.newConference),
    link("search", t.search, paths.search(), { key: "/" }),
    link("people", t.whoIsOn, paths.people, { key: "v" }),
    link("message", t.messages, paths.messages),
    link("mark", t.marks, paths.marks),
    link("draft", t.drafts, paths.drafts),
    link("hide", t.filters, paths.filters),
    link("person", t.account, paths.account),
    link("person", t.changeName, paths.name),
    link("write", t.presentation, paths.write({ presentation: pers_no })),
    link("key", t.changePassword, paths.password),
    link("bell", t.notifications, paths.notifications),
    link("device", t.sessions, paths.sessions),
    ...isAdministrator(user) ? [link("settings", t.administration, paths.administration)] : [],
    link("help", t.help, paths.help, { key: "?" }),
  ];
}

/** Whether each typed word starts one of the label's, so that "Bo" does not give "Your letterbox". */
const abbreviates = (typed: string, label: string): boolean =>
  fold(typed).split(/\s+/).every((word) => ` ${fold(label)}`.includes(` ${word}`));

/** What the device knows of that matches, with the best first. With nothing typed, the commands. */
export function targetsOnDevice(user: User, typed: string): Target[] {
  const commands = [
    ...commandsInFocus.value?.().map((command) => ({ ...command, id: command.key })) ?? [],
    ...screens(user),
  ];
  if (!typed) return commands;
  const own = (membershipsOf(user).all.value.value ?? []).map(({ conference }) => conference)
    .filter(({ name, type }) => !type.letterbox && matchesWords(name, typed))
    .map((conference) => targetOf({ ...conference, kind: "conference" }));
  const rank = ({ label }: Target): number =>
    fold(label) === fold(typed) ? 0 : fold(label).startsWith(fold(typed)) ? 1 : 2;
  const bestFirst = (targets: Target[]): Target[] => targets.sort((a, b) => rank(a) - rank(b));
  const textNo = Number(/^(?:#|text|inlägg)?\s*(\d{1,9})$/i.exec(typed)?.[1]);
  return [
    ...textNo ? [link("draft", t.text(textNo), paths.text(textNo))] : [],
    ...bestFirst([
      ...bestFirst(own).slice(0, MOST_OWN),
      ...commands.filter(({ label }) => abbreviates(typed, label)),
    ]),
  ];
}

export const searchFor = (typed: string): Target =>
  link("search", t.searchFor(typed), paths.search({ q: typed }));
