import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { paths } from "../../core/paths.ts";
import { navigate } from "../../core/router.ts";
import { createConference } from "../../data/conferences.ts";
import { membershipsOf } from "../../data/memberships.ts";
import type { ScreenProps } from "../../ui/feature.ts";
import { Checkbox, Field, Form } from "../../ui/form.tsx";
import { Page } from "../../ui/page.tsx";
import { reportError } from "../../ui/toasts.tsx";
import { t } from "./texts.ts";

export function NewConferenceScreen({ user }: ScreenProps): VNode {
  const name = useSignal("");
  const isClosed = useSignal(false);
  const isSecret = useSignal(false);

  async function create(): Promise<void> {
    const { conf_no } = await createConference(user, {
      name: name.value.trim(),
      type: { rd_prot: isClosed.value ? 1 : 0, secret: isClosed.value && isSecret.value ? 1 : 0 },
    });
    await membershipsOf(user).join(conf_no).catch(reportError);
    navigate(paths.conference(conf_no), { replace: true });
  }

  return (
    <Page title={t.new} back={paths.conferences}>
      <div class="card">
        <Form action={t.create} onSubmit={create}>
          <Field label={t.name} value={name} autocomplete="off" isLatin1 required autofocus />
          <Checkbox
            label={t.closed}
            hint={t.closedHint}
            checked={isClosed.value}
            onChange={(checked) => isClosed.value = checked}
          />
          {isClosed.value && (
            <Checkbox
              label={t.secret}
              hint={t.secretHint}
              checked={isSecret.value}
              onChange={(checked) => isSecret.value = checked}
            />
          )}
        </Form>
      </div>
    </Page>
  );
}
