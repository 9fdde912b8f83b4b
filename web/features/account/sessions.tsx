import type { VNode } from "preact";
import { paths } from "../../core/paths.ts";
import {
  endOtherSessions,
  endOwnSession,
  listOwnSessions,
  type OwnSession,
} from "../../data/account.ts";
import { Button } from "../../ui/button.tsx";
import { confirm } from "../../ui/dialogs.tsx";
import type { ScreenProps } from "../../ui/feature.ts";
import { useResource } from "../../ui/hooks.ts";
import { Icon } from "../../ui/icon.tsx";
import { Page } from "../../ui/page.tsx";
import { Row, Rows } from "../../ui/rows.tsx";
import { Loaded } from "../../ui/states.tsx";
import { Time } from "../../ui/time.tsx";
import { t } from "./texts.ts";

const nameOf = ({ client }: OwnSession): string =>
  `${client.name} ${client.version}`.trim() || t.unnamedClient;

export function SessionsScreen({ user }: ScreenProps): VNode {
  const sessions = useResource(user, ["sessions"], () => listOwnSessions(user));

  async function end(title: string, request: () => Promise<void>): Promise<void> {
    if (!await confirm({ title, text: t.endText, action: t.end, isDangerous: true })) return;
    await request().finally(sessions.reload);
  }

  const endOne = (listed: OwnSession): Promise<void> =>
    end(t.endOne(nameOf(listed)), () => endOwnSession(user, listed.handle));

  return (
    <Page title={t.sessions} back={paths.account}>
      <p class="soft">{t.aboutSessions}</p>
      <Loaded resource={sessions}>
        {(all) => (
          <Rows>
            {all.map((listed) => (
              <Row
                key={listed.handle}
                start={<Icon name="device" />}
                title={nameOf(listed)}
                action={!listed.current && <Button onClick={() => endOne(listed)}>{t.end}</Button>}
              >
                <small>
                  {listed.current ? <b>{t.thisDevice}</b> : (
                    <>
                      {t.lastUsed} <Time at={listed.last_used} />
                    </>
                  )}
                </small>
                <small>
                  {t.opened} <Time at={listed.created} />
                </small>
              </Row>
            ))}
          </Rows>
        )}
      </Loaded>
      <div class="buttons">
        {/* Also with none listed: it ends kept sessions from before the gateway could list them. */}
        <Button
          kind="danger"
          onClick={() => end(t.endOthersTitle, () => endOtherSessions(user))}
        >
          {t.endOthers}
        </Button>
      </div>
    </Page>
  );
}
