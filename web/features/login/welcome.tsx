import type { VNode } from "preact";
import { serverName } from "../../core/page.ts";
import { paths } from "../../core/paths.ts";
import { entry } from "../../core/router.ts";
import { logoutState, lostLogin } from "../../data/login.ts";
import { lazy } from "../../ui/lazy.tsx";
import { Notice } from "../../ui/states.tsx";
import { LoginForm } from "./login_form.tsx";
import { t } from "./texts.ts";

const SignUpForm = lazy(() => import("./sign_up_form.tsx").then((m) => m.SignUpForm));

/** What any address shows while nobody is logged in. A login then shows that address's screen. */
export function Welcome(): VNode {
  const isSignUp = `#${entry.value.path}` === paths.signUp;
  return (
    <main class="welcome stack">
      <img src="icon.svg" alt="" width={64} height={64} />
      <h1>{serverName}</h1>
      {lostLogin.value && <Notice>{t.lost}</Notice>}
      {logoutState.value && (
        <Notice>{logoutState.value === "pending" ? t.logoutPending : t.logoutFinished}</Notice>
      )}
      <div class="card">{isSignUp ? <SignUpForm /> : <LoginForm />}</div>
      <p class="soft">
        {isSignUp ? t.hasAccount : t.isNew}{" "}
        <a href={isSignUp ? paths.home : paths.signUp}>{isSignUp ? t.logIn : t.signUp}</a>
      </p>
    </main>
  );
}
