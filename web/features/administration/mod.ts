import type { Feature, Screen } from "../../ui/feature.ts";
import { lazy } from "../../ui/lazy.tsx";

type Screens = typeof import("./screens.tsx");

function screen(path: string, name: keyof Screens): Screen {
  const component = lazy(() => import("./screens.tsx").then((screens) => screens[name]));
  return { path, section: "account", component };
}

export const administration: Feature = {
  screens: [
    screen("/admin", "Overview"),
    screen("/admin/invitations", "Invitations"),
    screen("/admin/members", "Members"),
    screen("/admin/members/new", "NewMember"),
    screen("/admin/members/:no", "Member"),
    screen("/admin/members/:no/password-link", "PasswordLink"),
    screen("/admin/message", "MessageOfTheDay"),
    screen("/admin/start", "StartConferences"),
  ],
};
