// The web client's entry point.

import { effect, untracked } from "@preact/signals";
import { render, type VNode } from "preact";
import { language } from "./core/language.ts";
import { currentUser, lostLogin, startLogin } from "./core/login.ts";
import { serverUrl, storage } from "./core/page.ts";
import { setHistoryOwner } from "./core/router.ts";
import { storeExists } from "./core/store.ts";
import { FEATURES } from "./features.ts";
import { Welcome } from "./features/login/welcome.tsx";
import { Shell } from "./features/shell/shell.tsx";
import { closeDialog, Dialogs } from "./ui/dialogs.tsx";
import { dismissToasts, Toasts } from "./ui/toasts.tsx";

function App(): VNode {
  const user = currentUser.value;
  return (
    <>
      {user ? <Shell key={user} user={user} features={FEATURES} /> : <Welcome />}
      <Toasts />
      <Dialogs />
    </>
  );
}

document.documentElement.lang = language;
startLogin();
effect(() => {
  const stamp = currentUser.value?.store.stamp;
  lostLogin.value;
  untracked(() =>
    setHistoryOwner(
      stamp,
      (owner) => stamp ? owner === stamp : storeExists(storage, serverUrl, owner),
    )
  );
});
currentUser.subscribe((user) => {
  closeDialog();
  dismissToasts();
  if (!user) return;
  // Another tab of the same session causes no events here.
  document.addEventListener("visibilitychange", () => document.hidden || user.markStale(), user);
  for (const feature of FEATURES) feature.start?.(user);
});
for (const feature of FEATURES) feature.load?.();
render(<App />, document.body);
