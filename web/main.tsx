// The web client's entry point.

import { effect, untracked } from "@preact/signals";
import { render, type VNode } from "preact";
import { language } from "./core/language.ts";
import { setHistoryOwner } from "./core/router.ts";
import { currentUser, isEntering, lostLogin, stampExists, startLogin } from "./data/login.ts";
import { FEATURES } from "./features.ts";
import { Welcome } from "./features/login/welcome.tsx";
import { Shell } from "./features/shell/shell.tsx";
import { closeDialog, Dialogs } from "./ui/dialogs.tsx";
import { dismissToasts, Toasts } from "./ui/toasts.tsx";
import { followTranslation } from "./ui/translated.ts";

function App(): VNode {
  const user = currentUser.value;
  return (
    <>
      {user
        ? <Shell key={user} user={user} features={FEATURES} />
        : !isEntering.value && <Welcome />}
      <Toasts />
      <Dialogs />
    </>
  );
}

document.documentElement.lang = language;
startLogin();
effect(() => {
  const stamp = currentUser.value?.stamp;
  lostLogin.value;
  untracked(() =>
    setHistoryOwner(
      stamp,
      (owner) => stamp ? owner === stamp : stampExists(owner),
    )
  );
});
currentUser.subscribe((user) => {
  closeDialog();
  dismissToasts();
  if (!user) return;
  for (const feature of FEATURES) feature.start?.(user);
});
for (const feature of FEATURES) feature.load?.();
render(<App />, document.body);
followTranslation(document.body);
