// What is in the outbox, with a way to take each thing back.

import type { VNode } from "preact";
import { paths } from "../../core/paths.ts";
import { t as common } from "../../core/texts.ts";
import { inboxOf } from "../../data/messages.ts";
import { outboxOf, type Waiting } from "../../data/outbox.ts";
import { senderOf } from "../../data/sender.ts";
import type { User } from "../../data/user.ts";
import { subjectOf } from "../../text/summary.ts";
import { Button } from "../../ui/button.tsx";
import { Icon, type IconName } from "../../ui/icon.tsx";
import { Group } from "../../ui/page.tsx";
import { Row, Rows } from "../../ui/rows.tsx";
import { kindOf } from "./kind.ts";
import { t } from "./texts.ts";

interface Summary {
  icon: IconName;
  title: string;
  words?: string;
  note?: string;
  href?: string;
  /** The changes that the row stands for. */
  ids: string[];
}

function summaryOf(user: User, change: Waiting): Omit<Summary, "ids"> | undefined {
  if (change.kind === "post") {
    const { draft, shown } = change;
    const title = subjectOf({ subject: draft.subject ?? null });
    const note = [kindOf(draft), ...shown.map(({ name }) => name)].join(" · ");
    return { icon: draft.fileIds?.length ? "camera" : "send", title, words: draft.body, note };
  }
  if (change.kind === "remark" || change.kind === "mark") {
    const { text_no } = change.text;
    const href = paths.text(text_no);
    return change.kind === "remark"
      ? { icon: "remark", title: t.waitingRemark(text_no), words: change.words, href }
      : { icon: "mark", title: t.waitingMark(text_no, change.type !== null), href };
  }
  if (change.kind === "preference") {
    const href = change.key.startsWith("filter ") ? paths.filters : undefined;
    return { icon: "settings", title: t.waitingPreference, href };
  }
  const message = change.kind === "message" && inboxOf(user).messages.get(change.key);
  if (!message) return undefined;
  const { party: { no, name }, text } = message;
  return {
    icon: "message",
    title: t.waitingMessage(name),
    words: text,
    href: paths.conversation(no),
  };
}

/** One row for each change, but one for all marks as read, and one for all marks as unread. */
export function summariesOf(user: User): Summary[] {
  const outbox = outboxOf(user);
  const single = outbox.all.value.flatMap((change) => {
    const summary = summaryOf(user, change);
    return summary ? { ...summary, ids: [change.id] } : [];
  });
  const grouped = [true, false].flatMap((isRead): Summary[] => {
    const changes = outbox.ofKind("read").filter((change) => change.isRead === isRead);
    const count = new Set(changes.flatMap(({ texts }) => texts.map((it) => it.text_no))).size;
    const title = t.waitingReadMarks(count, isRead);
    const ids = changes.map(({ id }) => id);
    return count > 0 ? [{ icon: isRead ? "check" : "unread", title, ids }] : [];
  });
  return [...single, ...grouped];
}

export function WaitingRows({ user, summaries }: { user: User; summaries: Summary[] }): VNode {
  return (
    <Group title={t.waiting}>
      <Rows>
        {summaries.map(({ icon, title, words, note, href, ids }) => (
          <Row
            key={ids[0]}
            href={href}
            start={<Icon name={icon} />}
            title={<span class="clamp">{title}</span>}
            action={
              <Button onClick={() => Promise.all(ids.map((id) => senderOf(user).takeBack(id)))}>
                {common.takeBack}
              </Button>
            }
          >
            {words && <span class="snippet clamp">{words.slice(0, 200)}</span>}
            {note && <small>{note}</small>}
          </Row>
        ))}
      </Rows>
    </Group>
  );
}
