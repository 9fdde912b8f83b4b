// What the page and the service worker both know of a notification.

import type { PushNotification as Push } from "../sdk.ts";
import { paths } from "./paths.ts";

export type { Push };

/** What the service worker asks of a page. It answers `shows` on the message's port. */
export type PageRequest = { kind: "shows"; push: Push } | { kind: "open"; address: string };

/** The screen that a tap on the notification opens. */
export function addressOf({ type, text_no, sender_no }: Push): string {
  if (type === "message") return sender_no ? paths.conversation(sender_no) : paths.messages;
  return text_no ? paths.text(text_no) : paths.home;
}
