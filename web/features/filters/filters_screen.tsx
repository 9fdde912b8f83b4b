import type { VNode } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { fullTime } from "../../core/format.ts";
import { paths } from "../../core/paths.ts";
import { t as common } from "../../core/texts.ts";
import { filtersOf } from "../../data/filters.ts";
import { hiddenUnread } from "../../data/hiding.ts";
import { outboxOf } from "../../data/outbox.ts";
import { preferencesOf } from "../../data/preferences.ts";
import { markAsRead } from "../../data/read_marks.ts";
import type { Filter } from "../../sdk.ts";
import { t, titleOf } from "../../text/filter_words.ts";
import { Button } from "../../ui/button.tsx";
import { confirm } from "../../ui/dialogs.tsx";
import type { ScreenProps } from "../../ui/feature.ts";
import { Icon } from "../../ui/icon.tsx";
import { Page } from "../../ui/page.tsx";
import { Row, Rows } from "../../ui/rows.tsx";
import { Empty, Failure, Spinner } from "../../ui/states.tsx";
import { toast } from "../../ui/toasts.tsx";

const hrefOf = ({ author, thread }: Filter): string | undefined =>
  author ? paths.person(author) : thread ? paths.thread(thread) : undefined;

export function FiltersScreen({ user }: ScreenProps): VNode {
  const filters = filtersOf(user);
  const { stored } = preferencesOf(user);
  useLayoutEffect(() => void stored.reload(), []);
  const hidden = hiddenUnread(user);
  const hiddenNos = [...hidden.values()].flat();
  const waiting = new Set(outboxOf(user).ofKind("preference").map(({ key }) => key));

  function remove(key: string, filter: Filter): void {
    filters.remove(key);
    toast(t.removed, { action: { label: t.undo, run: () => filters.add(filter) } });
  }

  async function markRead(): Promise<void> {
    const question = { title: t.markReadQuestion(hiddenNos.length), text: t.markReadWarning };
    if (!await confirm({ ...question, action: t.markRead })) return;
    markAsRead(user, hiddenNos.map((text_no) => ({ text_no })));
  }

  const notesOn = (key: string, filter: Filter): string =>
    [
      filter.conference ? t.inConference(filter.conference_name ?? "") : t.everywhere,
      filter.until ? t.until(fullTime(new Date(filter.until))) : t.forGood,
      hidden.has(filter) && common.countUnread(`${hidden.get(filter)!.length}`),
      waiting.has(key) && common.waitsToBeSent,
    ].filter(Boolean).join(" · ");

  return (
    <Page title={t.filters} back={paths.account}>
      {hiddenNos.length > 0 && (
        <div class="card line">
          <p class="grow">{t.hiddenUnread(hiddenNos.length)}</p>
          <Button onClick={markRead}>{t.markRead}</Button>
        </div>
      )}
      {filters.all.value.size > 0
        ? (
          <Rows>
            {[...filters.all.value].reverse().map(([key, filter]) => (
              <Row
                key={key}
                href={hrefOf(filter)}
                start={
                  <Icon name={filter.author ? "person" : filter.thread ? "thread" : "draft"} />
                }
                title={titleOf(filter)}
                action={
                  <Button
                    kind="quiet"
                    icon="trash"
                    label={t.remove(titleOf(filter))}
                    onClick={() => remove(key, filter)}
                  />
                }
              >
                <small>{notesOn(key, filter)}</small>
              </Row>
            ))}
          </Rows>
        )
        : stored.value.value
        ? <Empty icon="hide" title={t.none} text={t.noneText} />
        : stored.error.value
        ? <Failure error={stored.error.value} retry={stored.reload} />
        : <Spinner />}
    </Page>
  );
}
