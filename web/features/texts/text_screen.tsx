import type { VNode } from "preact";
import { useLayoutEffect } from "preact/hooks";
import type { ScreenProps } from "../../core/feature.ts";
import { paths } from "../../core/paths.ts";
import { readMarkerOf } from "../reading/read_marker.ts";
import { unreadOf } from "../reading/unread.ts";
import { Button } from "../../ui/button.tsx";
import { useResource } from "../../ui/hooks.ts";
import { Page } from "../../ui/page.tsx";
import { Loaded } from "../../ui/states.tsx";
import { useTextKeys } from "../../text/actions.tsx";
import { textChangesOf } from "../../text/changes.ts";
import { TextCard } from "../../text/text_card.tsx";
import { t } from "../../text/texts.ts";

/** One text. Showing it marks nothing as read. */
export function TextScreen({ user, no }: ScreenProps): VNode {
  const text = useResource(user, ["text"], () => user.session.readText({ text_no: no }));
  useLayoutEffect(
    () => textChangesOf(user).listen((textNos) => textNos.includes(no) && text.reload()),
    [text],
  );
  const shown = text.error.value ? undefined : text.value.value;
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
          <Button icon="check" onClick={() => readMarkerOf(user).mark([no], true)}>
            {t.markRead}
          </Button>
        </div>
      )}
    </Page>
  );
}
