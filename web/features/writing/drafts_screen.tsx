import type { VNode } from "preact";
import type { ScreenProps } from "../../core/feature.ts";
import { paths } from "../../core/paths.ts";
import type { User } from "../../core/user.ts";
import { subjectOf } from "../../text/summary.ts";
import { Button } from "../../ui/button.tsx";
import { Icon } from "../../ui/icon.tsx";
import { Page } from "../../ui/page.tsx";
import { Row, Rows } from "../../ui/rows.tsx";
import { Empty } from "../../ui/states.tsx";
import { Time } from "../../ui/time.tsx";
import { draftsOf } from "./drafts.ts";
import { kindOf } from "./kind.ts";
import { t } from "./texts.ts";

export function DraftRows({ user }: { user: User }): VNode {
  const drafts = draftsOf(user);
  return (
    <Rows>
      {drafts.all().map((draft) => (
        <Row
          key={draft.id}
          href={paths.draft(draft.id)}
          start={<Icon name={drafts.hasPhoto(draft.id) ? "camera" : "draft"} />}
          title={<span class="clamp">{subjectOf({ subject: draft.subject ?? null })}</span>}
        >
          <span class="snippet clamp">{draft.body?.slice(0, 200)}</span>
          <small>
            {[kindOf(draft), draft.recipients?.[0]?.name].filter(Boolean).join(" · ")} ·{" "}
            <Time at={draft.changed} />
          </small>
          {draft.isUncertain && <small class="problem">{t.unconfirmed}</small>}
        </Row>
      ))}
    </Rows>
  );
}

export function DraftsScreen({ user }: ScreenProps): VNode {
  return (
    <Page title={t.drafts} back={paths.home}>
      {draftsOf(user).all().length > 0
        ? <DraftRows user={user} />
        : (
          <Empty icon="draft" title={t.noDrafts} text={t.noDraftsText}>
            <Button icon="write" href={paths.write()}>{t.write}</Button>
          </Empty>
        )}
    </Page>
  );
}
