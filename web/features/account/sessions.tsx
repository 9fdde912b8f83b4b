import type { VNode } from "preact";
import type { ScreenProps } from "../../core/feature.ts";
import { paths } from "../../core/paths.ts";
import { HttpkomError, type ReplyOf } from "../../sdk.ts";
import { Button } from "../../ui/button.tsx";
import { confirm } from "../../ui/dialogs.tsx";
import { useResource } from "../../ui/hooks.ts";
import { Icon } from "../../ui/icon.tsx";
import { Page } from "../../ui/page.tsx";
import { Row, Rows } from "../../ui/rows.tsx";
import { Loaded } from "../../ui/states.tsx";
import { Time } from "../../ui/time.tsx";
import { t } from "./texts.ts";

type Listed = ReplyOf<"listPersonSessions">["sessions"][number];

const nameOf = ({ client }: Listed): string =>
  `${client.name} ${client.version}`.trim() || t.unnamedClient;

export function SessionsScreen({ user }: ScreenProps): VNode {
  const { session } = user;
  const sessions = useResource(user, ["sessions"], async () => {
    const { sessions } = await session.listPersonSessions();
    return sessions.toSorted((a, b) => Number(b.current) - Number(a.current));
  });

  async function end(title: string, request: () => Promise<void>): Promise<void> {
    if (!await confirm({ title, text: t.endText, action: t.end, isDangerous: true })) return;
    try {
      await request();
    } catch (error) {
      // A session that is not found has ended by itself.
      if (!(error instanceof HttpkomError && error.status === 404)) throw error;
    } finally {
      await sessions.reload();
    }
  }

  const endOne = (listed: Listed): Promise<void> =>
    end(t.endOne(nameOf(listed)), () => session.endPersonSession({ handle: listed.handle }));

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
          onClick={() => end(t.endOthersTitle, () => session.endOtherSessions())}
        >
          {t.endOthers}
        </Button>
      </div>
    </Page>
  );
}
