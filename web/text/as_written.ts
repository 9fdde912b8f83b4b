// Which texts are shown with every character and line as it is stored.

import { signal } from "@preact/signals";
import { deviceSetting } from "../data/settings.ts";
import { perUser, type User } from "../data/user.ts";
import type { Text } from "../sdk.ts";
import { isHtml } from "./html_body.tsx";

/** The default for plain texts. HTML as it is written is its source, which nobody wants always. */
export const prefersAsWritten = deviceSetting<boolean>("asWritten");

/** The choices for single texts, which last until the page is closed. */
const choicesOf = perUser(() => signal<ReadonlyMap<number, boolean>>(new Map()));

export const isAsWritten = (user: User, text: Text): boolean =>
  choicesOf(user).value.get(text.text_no) ?? (!isHtml(text) && prefersAsWritten.get(user) === true);

export function toggleAsWritten(user: User, text: Text): void {
  const choices = choicesOf(user);
  choices.value = new Map(choices.value).set(text.text_no, !isAsWritten(user, text));
}
