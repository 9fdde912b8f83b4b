import { entry } from "../../core/router.ts";
import { countUnsent } from "../../data/account.ts";
import { isWorkStored } from "../../data/settings.ts";
import type { Feature } from "../../ui/feature.ts";
import { dismissToasts, toast } from "../../ui/toasts.tsx";
import { followUpgrades } from "./upgrade.ts";

export const shell: Feature = {
  start(user): void {
    user.onOutcome = ({ text, ...how }) => {
      // It may say "Sending…".
      dismissToasts("done");
      // The screen that the link leads to says the same.
      if (how.link?.href !== `#${entry.peek().path}`) toast(text, how);
    };
    followUpgrades(user);
    addEventListener("beforeunload", (event) => {
      const { written, marks, settings } = countUnsent(user);
      if (!isWorkStored(user) && written + marks + settings > 0) event.preventDefault();
    }, user);
  },
};
