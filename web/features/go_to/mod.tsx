import { translate } from "../../core/language.ts";
import { openDialog } from "../../ui/dialogs.tsx";
import type { Feature } from "../../ui/feature.ts";
import { lazy } from "../../ui/lazy.tsx";

const title = translate({ en: "Go to", sv: "Gå till" });

const GoToBox = lazy(() => import("./box.tsx").then((m) => m.GoToBox));

export const goTo: Feature = {
  keys: (user) => ({ x: () => openDialog(title, () => <GoToBox user={user} />) }),
};
