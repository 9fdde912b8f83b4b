import type { VNode } from "preact";
import { serverName } from "../../core/page.ts";
import { paths } from "../../core/paths.ts";
import { entry } from "../../core/router.ts";
import { readSignUpMode } from "../../data/account.ts";
import { logoutState, lostLogin } from "../../data/login.ts";
import { useFetched } from "../../ui/hooks.ts";
import { lazy } from "../../ui/lazy.tsx";
import { Notice } from "../../ui/states.tsx";
import { LoginForm } from "./login_form.tsx";
import { t } from "./texts.ts";

const Joining = lazy(() => import("./joining.tsx").then((m) => m.Joining));

/** A chat program may have taken a full stop or a bracket for part of the link. */
const LINK = /^\/(join|reset)\/(\w*)/;

/** Says how to get an account. If that is unknown, the sign-up screen finds out. */
function ForNewcomers(): VNode | null {
  const { value: { value: mode }, error: { value: error } } = useFetched(null, readSignUpMode);
  if (!mode && !error) return null;
  const words = mode === "invite" ? t.askForInvitation : mode === "closed" && t.askForAccount;
  return <p class="soft">{t.isNew} {words || <a href={paths.signUp}>{t.signUp}</a>}</p>;
}

/** What any address shows while nobody is logged in. A login then shows that address's screen. */
export function Welcome(): VNode {
  const { path } = entry.value;
  const token = LINK.exec(path)?.[2];
  const isJoining = token !== undefined || `#${path}` === paths.signUp;
  return (
    <main class="welcome stack">
      <img src="icon.svg" alt="" width={64} height={64} />
      <h1>{serverName}</h1>
      {lostLogin.value && !isJoining && <Notice>{t.lost}</Notice>}
      {logoutState.value && (
        <Notice>{logoutState.value === "pending" ? t.logoutPending : t.logoutFinished}</Notice>
      )}
      <div class="card">{isJoining ? <Joining key={path} token={token} /> : <LoginForm />}</div>
      {isJoining
        ? (
          <p class="soft">
            {t.hasAccount} <a href={paths.home}>{t.logIn}</a>
          </p>
        )
        : (
          <>
            <details class="forgotten">
              <summary>{t.forgotten}</summary>
              <p class="soft">{t.aboutForgotten}</p>
            </details>
            <ForNewcomers />
          </>
        )}
    </main>
  );
}
