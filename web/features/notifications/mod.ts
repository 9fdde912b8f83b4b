import type { Feature } from "../../core/feature.ts";
import { NotificationsScreen } from "./settings.tsx";
import { pushOf } from "./subscription.ts";
import { startWorker } from "./worker.ts";

export const notifications: Feature = {
  screens: [{ path: "/account/notifications", section: "account", component: NotificationsScreen }],
  load: startWorker,
  start: (user) => pushOf(user).start(),
};
