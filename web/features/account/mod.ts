import type { Feature } from "../../ui/feature.ts";
import { lazy } from "../../ui/lazy.tsx";

const AccountScreen = lazy(() => import("./account.tsx").then((m) => m.AccountScreen));
const NameScreen = lazy(() => import("./name.tsx").then((m) => m.NameScreen));
const PasswordScreen = lazy(() => import("./password.tsx").then((m) => m.PasswordScreen));
const SessionsScreen = lazy(() => import("./sessions.tsx").then((m) => m.SessionsScreen));
const LinkScreen = lazy(() => import("./link.tsx").then((m) => m.LinkScreen));

export const account: Feature = {
  screens: [
    { path: "/account", section: "account", component: AccountScreen },
    { path: "/account/name", section: "account", component: NameScreen },
    { path: "/account/password", section: "account", component: PasswordScreen },
    { path: "/account/sessions", section: "account", component: SessionsScreen },
    { path: "/join/:id", section: "account", component: LinkScreen },
    { path: "/reset/:id", section: "account", component: LinkScreen },
  ],
};
