import { paths } from "../../core/paths.ts";
import { entry } from "../../core/router.ts";
import { t as common } from "../../core/texts.ts";
import { inboxOf, type Message } from "../../data/messages.ts";
import { reportActivity } from "../../data/people.ts";
import type { User } from "../../data/user.ts";
import type { Feature } from "../../ui/feature.ts";
import { lazy } from "../../ui/lazy.tsx";
import { toast } from "../../ui/toasts.tsx";

function announce({ party, sender, text }: Message): void {
  const href = paths.conversation(party.no);
  if ([href, paths.messages].includes(`#${entry.peek().path}`)) return;
  toast(`${sender.pers_name}: ${text}`, { kind: "message", link: { label: common.answer, href } });
}

const ConversationScreen = lazy(() =>
  import("./conversation.tsx").then((m) => m.ConversationScreen)
);
const ConversationsScreen = lazy(() =>
  import("./conversations.tsx").then((m) => m.ConversationsScreen)
);
const PersonScreen = lazy(() => import("./person.tsx").then((m) => m.PersonScreen));
const WhoIsOnScreen = lazy(() => import("./who_is_on.tsx").then((m) => m.WhoIsOnScreen));

export const people: Feature = {
  screens: [
    { path: "/people", section: "people", component: WhoIsOnScreen },
    { path: "/person/:no", section: "people", component: PersonScreen },
    { path: "/messages", section: "messages", component: ConversationsScreen },
    { path: "/messages/:no", section: "messages", component: ConversationScreen, hasBar: true },
  ],
  start(user: User): void {
    inboxOf(user).onArrival = announce;
    reportActivity(user);
  },
  badges: (user) => ({ messages: inboxOf(user).unseen }),
};
