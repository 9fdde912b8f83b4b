import type { VNode } from "preact";
import { paths } from "../../core/paths.ts";
import { markAsRead } from "../../data/read_marks.ts";
import { unreadOf } from "../../data/unread.ts";
import { useTextKeys } from "../../text/actions.tsx";
import { TextCard } from "../../text/text_card.tsx";
import { t } from "../../text/texts.ts";
import { Button } from "../../ui/button.tsx";
import type { ScreenProps } from "../../ui/feature.ts";
import { useText } from "../../ui/hooks.ts";
import { Page } from "../../ui/page.tsx";
import { Loaded } from "../../ui/states.tsx";

/** One text. Showing it marks nothing as read. */
export function TextScreen({ user, no }: ScreenProps): VNode {
  const text = useText(user, no);
  const shown = text.value.value;
  useTextKeys(user, shown);
  const isUnread = unreadOf(user).isUnread(no);
  const hasThread = shown && shown.comment_to_list.length + shown.comment_in_list.length > 0;
  return (
    <Page
      title={t.text(no)}
      back={paths.home}
      actions={hasThread && <Button icon="thread" href={paths.thread(no)}>{t.thread}</Button>}
    >
      <Loaded resource={text}>
        {(value) => <TextCard user={user} text={value} isUnread={isUnread} />}
      </Loaded>
      {shown && isUnread && (
        <div class="buttons">
          <Button icon="check" onClick={() => markAsRead(user, [shown])}>
            {t.markRead}
          </Button>
        </div>
      )}
    </Page>
  );
}
