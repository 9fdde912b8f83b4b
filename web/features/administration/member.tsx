import type { VNode } from "preact";
import { hasErrorName, PlainError } from "../../core/errors.ts";
import { formatNumber } from "../../core/format.ts";
import { paths } from "../../core/paths.ts";
import { navigate } from "../../core/router.ts";
import { type CountedAccount, readAccount, setAdministrator } from "../../data/administration.ts";
import { mayRemoveAsSpammer, mayResetPasswordOf } from "../../data/rights.ts";
import type { User } from "../../data/user.ts";
import { Avatar } from "../../ui/avatar.tsx";
import { Button } from "../../ui/button.tsx";
import { confirm } from "../../ui/dialogs.tsx";
import type { ScreenProps } from "../../ui/feature.ts";
import { useResource } from "../../ui/hooks.ts";
import { Links } from "../../ui/rows.tsx";
import { Loaded, Notice } from "../../ui/states.tsx";
import { Time } from "../../ui/time.tsx";
import { Standing } from "./members.tsx";
import { removeSpammer } from "./spammer.tsx";
import { t } from "./texts.ts";

/** Fetches an account, and says so in plain words if it is the gateway's own. */
export function fetchAccount(user: User, persNo: number): Promise<CountedAccount> {
  return readAccount(user, persNo).catch((error) => {
    throw hasErrorName(error, "conflict") ? new PlainError(t.gatewayAccount) : error;
  });
}

async function changeStanding(user: User, account: CountedAccount): Promise<void> {
  const { pers_no, pers_name, is_administrator } = account;
  const isSelf = pers_no === user.person.pers_no;
  const question = is_administrator
    ? {
      title: t.stopQuestion(pers_name),
      text: isSelf ? t.stopSelfWarning : t.stopWarning,
      action: t.stopAdministrator,
    }
    : { title: t.makeQuestion(pers_name), text: t.makeWarning, action: t.makeAdministrator };
  if (!await confirm({ ...question, isDangerous: true })) return;
  await setAdministrator(user, pers_no, !is_administrator).catch((error) => {
    throw hasErrorName(error, "conflict") ? new PlainError(t.lastAdministrator) : error;
  });
  if (isSelf) navigate(paths.account, { replace: true });
}

function Details(
  { user, account, reload }: { user: User; account: CountedAccount; reload(): unknown },
): VNode {
  const { pers_no, pers_name, is_locked, is_administrator, existing_texts } = account;
  return (
    <>
      <div class="card stack">
        <div class="line profile">
          <Avatar no={pers_no} name={pers_name} />
          <h2 class="grow">
            {pers_name} <Standing account={account} />
          </h2>
        </div>
        <dl class="facts">
          <div>
            <dt>{t.joined}</dt>
            <dd>
              <Time at={account.creation_time} />
            </dd>
          </div>
          <div>
            <dt>{t.lastLoginTitle}</dt>
            <dd>
              <Time at={account.last_login} />
            </dd>
          </div>
          <div>
            <dt>{t.texts}</dt>
            <dd>{formatNumber(existing_texts)}</dd>
          </div>
        </dl>
      </div>
      {is_locked && <Notice>{t.aboutLocked}</Notice>}
      <Links
        links={[
          ["person", t.personPage, paths.person(pers_no)],
          mayResetPasswordOf(user, pers_no) &&
          ["key", t.makePasswordLink, paths.passwordLink(pers_no)],
        ]}
      />
      <div class="buttons">
        {!is_locked && (
          <Button onClick={() => changeStanding(user, account).finally(reload)}>
            {is_administrator ? t.stopAdministrator : t.makeAdministrator}
          </Button>
        )}
        {mayRemoveAsSpammer(user, account) && (!is_locked || existing_texts > 0) && (
          <Button
            kind="danger"
            onClick={() => removeSpammer(user, pers_no).finally(reload)}
          >
            {is_locked ? t.deleteTheRest : t.removeSpammer}
          </Button>
        )}
      </div>
    </>
  );
}

export function MemberScreen({ user, no }: ScreenProps): VNode {
  const account = useResource(user, ["account", no], () => fetchAccount(user, no));
  return (
    <Loaded resource={account}>
      {(found) => <Details user={user} account={found} reload={account.reload} />}
    </Loaded>
  );
}
