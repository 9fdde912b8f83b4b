import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { hasErrorName } from "../../core/errors.ts";
import { paths } from "../../core/paths.ts";
import { readPushKey } from "../../data/push.ts";
import type { ScreenProps } from "../../ui/feature.ts";
import { Checkbox } from "../../ui/form.tsx";
import { useResource } from "../../ui/hooks.ts";
import { Group, Page } from "../../ui/page.tsx";
import { Empty, Loaded, Notice } from "../../ui/states.tsx";
import { browserObstacle, type DevicePush, type Kind, KINDS, pushOf } from "./subscription.ts";
import { t } from "./texts.ts";

function Choices({ push }: { push: DevicePush }): VNode {
  // What was pressed is shown at once, and goes back if it cannot be had.
  const wanted = useSignal<Kind[] | undefined>(undefined);
  const about = wanted.value ?? push.about;

  async function choose(kinds: Kind[]): Promise<void> {
    wanted.value = kinds;
    await push.choose(kinds);
    if (wanted.peek() === kinds) wanted.value = undefined;
  }

  return (
    <>
      <div class="card" aria-busy={wanted.value !== undefined}>
        <Checkbox
          label={t.onThisDevice}
          hint={t.onThisDeviceHint}
          checked={about.length > 0}
          onChange={(isOn) => choose(isOn ? [...KINDS] : [])}
        />
      </div>
      {push.problem.value && <Notice kind="error">{push.problem.value}</Notice>}
      {about.length > 0 && (
        <Group title={t.tellMeOf}>
          <div class="card">
            {KINDS.map((kind) => (
              <Checkbox
                key={kind}
                label={t.kinds[kind]}
                checked={about.includes(kind)}
                onChange={(isOn) =>
                  choose(KINDS.filter((each) => each === kind ? isOn : about.includes(each)))}
              />
            ))}
          </div>
        </Group>
      )}
    </>
  );
}

export function NotificationsScreen({ user }: ScreenProps): VNode {
  const obstacle = useResource(user, ["push obstacle"], async () => {
    if (user.isGuest) return t.notOnShared;
    try {
      await readPushKey(user);
      return browserObstacle() ?? "";
    } catch (error) {
      if (hasErrorName(error, "no-route", "not-found")) return t.gatewayCannot;
      throw error;
    }
  });
  return (
    <Page title={t.notifications} back={paths.account}>
      <Loaded resource={obstacle}>
        {(text) =>
          text
            ? <Empty icon="bell" title={t.unavailable} text={text} />
            : <Choices push={pushOf(user)} />}
      </Loaded>
    </Page>
  );
}
