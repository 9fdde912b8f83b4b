import type { Feature } from "../../core/feature.ts";
import { AccountScreen } from "./account.tsx";
import { PasswordScreen } from "./password.tsx";
import { SessionsScreen } from "./sessions.tsx";

export const account: Feature = {
  screens: [
    { path: "/account", section: "account", component: AccountScreen },
    { path: "/account/password", section: "account", component: PasswordScreen },
    { path: "/account/sessions", section: "account", component: SessionsScreen },
  ],
  start(user): void {
    user.on("connection", ({ live }) => live && user.renewName());
    user.on("new-name", ({ conf_no }) => conf_no === user.person.pers_no && user.renewName());
  },
};
