import type { Feature } from "../../ui/feature.ts";
import { lazy } from "../../ui/lazy.tsx";
import { pushOf } from "./subscription.ts";
import { closeWhenRead, startWorker } from "./worker.ts";

const NotificationsScreen = lazy(() => import("./settings.tsx").then((m) => m.NotificationsScreen));

export const notifications: Feature = {
  screens: [{ path: "/account/notifications", section: "account", component: NotificationsScreen }],
  load: startWorker,
  start(user): void {
    pushOf(user).start();
    closeWhenRead(user);
  },
};
