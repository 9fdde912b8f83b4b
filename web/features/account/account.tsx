import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { client, serverName } from "../../core/page.ts";
import { paths } from "../../core/paths.ts";
import { t as common } from "../../core/texts.ts";
import { prefersAsWritten } from "../../text/as_written.ts";
import { isAdministrator, renewRights } from "../../data/rights.ts";
import { Avatar } from "../../ui/avatar.tsx";
import { Button } from "../../ui/button.tsx";
import type { ScreenProps } from "../../ui/feature.ts";
import { Checkbox } from "../../ui/form.tsx";
import { Icon } from "../../ui/icon.tsx";
import { Page } from "../../ui/page.tsx";
import { Links, Row, Rows } from "../../ui/rows.tsx";
import { askAndLogOut } from "./log_out.ts";
import { t } from "./texts.ts";

export function AccountScreen({ user }: ScreenProps): VNode {
  const { pers_no, pers_name } = user.person;
  useEffect(() => void renewRights(user), []);
  return (
    <Page title={t.account}>
      <Rows>
        <Row
          href={paths.person(pers_no)}
          start={<Avatar no={pers_no} name={pers_name} />}
          title={pers_name}
          end={<Icon name="forward" />}
        >
          <small>{serverName}</small>
        </Row>
      </Rows>
      <Links
        links={[
          ["write", t.writePresentation, paths.write({ presentation: pers_no })],
          ["letter", common.letterbox, paths.organise(pers_no)],
          ["bell", t.notifications, paths.notifications],
          ["hide", t.filters, paths.filters],
          ["person", t.changeName, paths.name],
          ["key", t.changePassword, paths.password],
          ["device", t.sessions, paths.sessions],
        ]}
      />
      {isAdministrator(user) && (
        <Links links={[["settings", t.administration, paths.administration]]} />
      )}
      <div class="narrow-only">
        <Links
          links={[
            ["mark", t.marks, paths.marks],
            ["draft", t.drafts, paths.drafts],
            ["help", t.help, paths.help],
          ]}
        />
      </div>
      <div class="card">
        <Checkbox
          label={t.asWritten}
          hint={t.asWrittenHint}
          checked={prefersAsWritten.get(user) === true}
          onChange={(isOn) => prefersAsWritten.set(user, isOn)}
        />
      </div>
      <div class="line">
        <small class="grow">{`${client.name} ${client.version}`}</small>
        <Button icon="logout" onClick={() => askAndLogOut(user)}>{t.logOut}</Button>
      </div>
    </Page>
  );
}
