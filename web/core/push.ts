// What the page and the service worker both know of a notification.

import { paths } from "./paths.ts";

/** What the gateway sends through the push service. */
export interface Push {
  type: "message" | "letter" | "comment";
  title: string;
  body: string;
  text_no: number | null;
  sender_no: number | null;
  /** More than 1 in a summary, whose other fields are those of the latest. */
  count: number;
}

/** What the service worker asks of a page. It answers `shows` on the message's port. */
export type PageRequest = { kind: "shows"; push: Push } | { kind: "open"; address: string };

/** The screen that a tap on the notification opens. */
export function addressOf({ type, text_no, sender_no }: Push): string {
  if (type === "message") return sender_no ? paths.conversation(sender_no) : paths.messages;
  return text_no ? paths.text(text_no) : paths.home;
}
