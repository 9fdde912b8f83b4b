import type { Feature } from "../../core/feature.ts";
import { serverUrl } from "../../core/page.ts";
import { paths } from "../../core/paths.ts";
import { entry } from "../../core/router.ts";
import type { User } from "../../core/user.ts";
import { toast } from "../../ui/toasts.tsx";
import { reportActivity } from "./activity.ts";
import { ConversationScreen } from "./conversation.tsx";
import { ConversationsScreen } from "./conversations.tsx";
import { takeOverMessages } from "./earlier_messages.ts";
import { inboxOf } from "./inbox.ts";
import { PersonScreen } from "./person.tsx";
import { t } from "./texts.ts";
import { WhoIsOnScreen } from "./who_is_on.tsx";

function collectMessages(user: User): void {
  const { session } = user;
  const inbox = inboxOf(user);
  session.on("send-message", ({ sent_at, ...fields }, { id }) => {
    // Each session numbers its events from the start.
    const key = `${session.id.slice(0, 8)}-${id}`;
    const message = inbox.receive(key, {
      ...fields,
      at: sent_at ? Date.parse(sent_at) : Date.now(),
    });
    const href = paths.conversation(message.party.no);
    const isOnScreen = [href, paths.messages].includes(`#${entry.peek().path}`);
    if (inbox.isOwn(message) || isOnScreen) return;
    const text = `${message.sender.pers_name}: ${message.text}`;
    toast(text, { kind: "message", link: { label: t.answer, href } });
  }, user);
  inbox.resume();
}

export const people: Feature = {
  screens: [
    { path: "/people", section: "people", component: WhoIsOnScreen },
    { path: "/person/:no", section: "people", component: PersonScreen },
    { path: "/messages", section: "messages", component: ConversationsScreen },
    { path: "/messages/:no", section: "messages", component: ConversationScreen, hasBar: true },
  ],
  start(user: User): void {
    try {
      takeOverMessages(user, sessionStorage, serverUrl);
    } catch { /* The browser forbids storage, so nothing was kept. */ }
    collectMessages(user);
    reportActivity(user);
  },
  badges: (user) => ({ messages: inboxOf(user).unseen }),
};
