/** The JSON that a service worker is given. */
export interface PushNotification {
  type: "message" | "letter" | "comment";
  title: string;
  body: string;
  text_no: number | null;
  /** Who sent a message. `null` for a text, and for a summary of messages from several persons. */
  sender_no: number | null;
  /** More than 1 in a summary, which shows the latest of those that it stands for. */
  count: number;
}
