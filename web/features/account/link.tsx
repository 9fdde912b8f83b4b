import type { VNode } from "preact";
import { translate } from "../../core/language.ts";
import { paths } from "../../core/paths.ts";
import { navigate } from "../../core/router.ts";
import { Button } from "../../ui/button.tsx";
import type { ScreenProps } from "../../ui/feature.ts";
import { Page } from "../../ui/page.tsx";
import { Empty } from "../../ui/states.tsx";
import { askAndLogOut } from "./log_out.ts";

const t = translate({
  en: {
    link: "A link to an account",
    loggedInAs: (name: string): string => `You are logged in as ${name}.`,
    logOutFirst: "If the link is for another account, log out to use it.",
    stay: "Stay logged in",
    logOut: "Log out",
  },
  sv: {
    link: "En länk till ett konto",
    loggedInAs: (name) => `Du är inloggad som ${name}.`,
    logOutFirst: "Om länken gäller ett annat konto, logga ut för att använda den.",
    stay: "Fortsätt inloggad",
    logOut: "Logga ut",
  },
});

/** What an invitation or a password link shows to someone who is logged in. */
export function LinkScreen({ user }: ScreenProps): VNode {
  async function logOutAndUse(): Promise<void> {
    const link = location.hash;
    await askAndLogOut(user);
    // A logout clears the address, so that the next person does not see it.
    if (user.signal.aborted) navigate(link, { replace: true });
  }

  return (
    <Page title={t.link}>
      <Empty icon="person" title={t.loggedInAs(user.person.pers_name)} text={t.logOutFirst}>
        <Button kind="primary" href={paths.home}>{t.stay}</Button>
        <Button icon="logout" onClick={logOutAndUse}>{t.logOut}</Button>
      </Empty>
    </Page>
  );
}
