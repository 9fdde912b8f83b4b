import type { Feature } from "../../ui/feature.ts";
import { lazy } from "../../ui/lazy.tsx";

const AccountScreen = lazy(() => import("./account.tsx").then((m) => m.AccountScreen));
const PasswordScreen = lazy(() => import("./password.tsx").then((m) => m.PasswordScreen));
const SessionsScreen = lazy(() => import("./sessions.tsx").then((m) => m.SessionsScreen));

export const account: Feature = {
  screens: [
    { path: "/account", section: "account", component: AccountScreen },
    { path: "/account/password", section: "account", component: PasswordScreen },
    { path: "/account/sessions", section: "account", component: SessionsScreen },
  ],
};
