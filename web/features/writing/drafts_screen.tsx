import type { VNode } from "preact";
import { paths } from "../../core/paths.ts";
import { draftsOf } from "../../data/drafts.ts";
import type { User } from "../../data/user.ts";
import { subjectOf } from "../../text/summary.ts";
import { Button } from "../../ui/button.tsx";
import type { ScreenProps } from "../../ui/feature.ts";
import { Icon } from "../../ui/icon.tsx";
import { Page } from "../../ui/page.tsx";
import { Row, Rows } from "../../ui/rows.tsx";
import { Empty } from "../../ui/states.tsx";
import { Time } from "../../ui/time.tsx";
import { kindOf } from "./kind.ts";
import { t } from "./texts.ts";
import { summariesOf, WaitingRows } from "./waiting.tsx";

function DraftRows({ user }: { user: User }): VNode {
  const drafts = draftsOf(user);
  return (
    <Rows>
      {drafts.all().map((draft) => (
        <Row
          key={draft.id}
          href={paths.draft(draft.id)}
          start={<Icon name={draft.fileIds?.length ? "camera" : "draft"} />}
          title={<span class="clamp">{subjectOf({ subject: draft.subject ?? null })}</span>}
        >
          <span class="snippet clamp">{draft.body?.slice(0, 200)}</span>
          <small>
            {[kindOf(draft), draft.recipients?.[0]?.name].filter(Boolean).join(" · ")} ·{" "}
            <Time at={draft.changed} />
          </small>
          {(draft.problem || draft.tried) && (
            <small class="problem">{draft.problem ?? t.unconfirmed}</small>
          )}
        </Row>
      ))}
    </Rows>
  );
}

export function DraftsScreen({ user }: ScreenProps): VNode {
  const waiting = summariesOf(user);
  return (
    <Page title={t.drafts} back={paths.home}>
      {waiting.length > 0 && <WaitingRows user={user} summaries={waiting} />}
      {draftsOf(user).all().length > 0
        ? <DraftRows user={user} />
        : waiting.length === 0 && (
          <Empty icon="draft" title={t.noDrafts} text={t.noDraftsText}>
            <Button icon="write" href={paths.write()}>{t.write}</Button>
          </Empty>
        )}
    </Page>
  );
}
