import { signal, useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { paths } from "../../core/paths.ts";
import { t as common } from "../../core/texts.ts";
import { marksOf } from "../../data/marks.ts";
import { textsOf } from "../../data/texts.ts";
import { MarkType } from "../../text/mark_type.tsx";
import { subjectOf } from "../../text/summary.ts";
import { TextRow } from "../../text/text_row.tsx";
import { Button } from "../../ui/button.tsx";
import type { ScreenProps } from "../../ui/feature.ts";
import { useKept, useResource } from "../../ui/hooks.ts";
import { Page } from "../../ui/page.tsx";
import { Rows } from "../../ui/rows.tsx";
import { Empty, Failure, Spinner } from "../../ui/states.tsx";
import { t } from "./texts.ts";
import { Types } from "./types.tsx";

const PAGE = 50;

/** A row stays when its mark is removed here, so that a slip of the thumb can be undone. */
export function MarksScreen({ user }: ScreenProps): VNode {
  const marks = marksOf(user);
  const texts = textsOf(user);
  const removedHere = useMemo(() => new Map<number, number>(), []);
  const kept = useKept(["count"], () => ({ count: PAGE }));
  const count = useSignal(kept.count);
  kept.count = count.value;
  const types = marks.types.value;
  const chosen = useKept(["type"], () => signal<number | undefined>(undefined));
  const marked = [...new Map([...removedHere, ...types ?? []])]
    .filter(([textNo]) => !texts.gone.value.has(textNo));
  const all = marked.filter(([, type]) => type === (chosen.value ?? type))
    .map(([textNo]) => textNo).sort((a, b) => b - a);
  const numbers = all.slice(0, count.value);
  const fetching = useResource(user, ["texts", numbers], () => texts.need(numbers));
  const shown = numbers.flatMap((textNo) => texts.get(textNo) ?? []);
  const error = types ? fetching.error.value : marks.stored.error.value;
  const isWhole = types && shown.length === numbers.length;

  function toggle(text: (typeof shown)[number]): void {
    const type = marks.types.peek()?.get(text.text_no);
    if (type !== undefined) removedHere.set(text.text_no, type);
    marks.set(text, type === undefined ? removedHere.get(text.text_no)! : null);
  }

  return (
    <Page title={t.title} back={paths.home}>
      {(marked.length > 0 || chosen.value !== undefined) && (
        <Types
          user={user}
          types={marked.flatMap(([textNo]) => types?.get(textNo) ?? [])}
          chosen={chosen}
        />
      )}
      {shown.length > 0 && (
        <Rows>
          {shown.map((text) => (
            <TextRow
              key={text.text_no}
              text={text}
              end={chosen.value === undefined && <MarkType user={user} textNo={text.text_no} />}
              action={
                <Button
                  kind="quiet"
                  icon="mark"
                  label={t.mark(subjectOf(text))}
                  isPressed={marks.has(text.text_no)}
                  onClick={() => toggle(text)}
                />
              }
            />
          ))}
        </Rows>
      )}
      {!isWhole
        ? error ? <Failure error={error} retry={() => user.markStale("all")} /> : <Spinner />
        : all.length === 0
        ? <Empty icon="mark" title={t.none} text={t.noneText} />
        : all.length > numbers.length && (
          <div class="list-end">
            <Button onClick={() => count.value += PAGE}>{common.showMore}</Button>
          </div>
        )}
    </Page>
  );
}
