import type { VNode } from "preact";
import type { ScreenProps } from "../../core/feature.ts";
import { paths } from "../../core/paths.ts";
import { subjectOf } from "../../text/summary.ts";
import { TextRow } from "../../text/text_row.tsx";
import { Button } from "../../ui/button.tsx";
import { useEvents, usePagedList } from "../../ui/hooks.ts";
import { Page } from "../../ui/page.tsx";
import { Rows } from "../../ui/rows.tsx";
import { Empty, Paged } from "../../ui/states.tsx";
import { marksOf } from "./marks.ts";
import { t } from "./texts.ts";

/** A row stays when its mark is removed here, so that a slip of the thumb can be undone. */
export function MarksScreen({ user }: ScreenProps): VNode {
  const marks = marksOf(user);
  const list = usePagedList(user, ["marks"], async (cursor) => {
    const { texts, next } = await user.session.findTexts({ marked: true, bodies: true, cursor });
    return { items: texts, next };
  });
  useEvents(user, "mark", list.reload);
  return (
    <Page title={t.title} back={paths.home}>
      <Paged list={list} empty={<Empty icon="mark" title={t.none} text={t.noneText} />}>
        {(texts) => (
          <Rows>
            {texts.map((text) => (
              <TextRow
                key={text.text_no}
                text={text}
                action={
                  <Button
                    kind="quiet"
                    icon="mark"
                    label={t.mark(subjectOf(text))}
                    isPressed={marks.has(text.text_no)}
                    onClick={() => marks.toggle(text.text_no)}
                  />
                }
              />
            ))}
          </Rows>
        )}
      </Paged>
    </Page>
  );
}
