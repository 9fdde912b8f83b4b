import { signal, useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { paths } from "../../core/paths.ts";
import { navigate } from "../../core/router.ts";
import { t as common } from "../../core/texts.ts";
import { findNames, type FoundName } from "../../data/names.ts";
import type { User } from "../../data/user.ts";
import { Avatar } from "../../ui/avatar.tsx";
import { Button } from "../../ui/button.tsx";
import type { ScreenProps } from "../../ui/feature.ts";
import { SearchField } from "../../ui/form.tsx";
import { useKept, useLookup } from "../../ui/hooks.ts";
import { Icon } from "../../ui/icon.tsx";
import { Group, Page } from "../../ui/page.tsx";
import { Row, Rows } from "../../ui/rows.tsx";
import { Empty } from "../../ui/states.tsx";
import { countFilters, type Criteria, readCriteria } from "./criteria.ts";
import { ActiveFilters, Filters } from "./filters.tsx";
import { Results } from "./results.tsx";
import { t } from "./texts.ts";

const FIRST_NAMES = 3;

/** The conferences and persons whose names match what is typed. */
function Names({ user, typed }: { user: User; typed: string }): VNode | null {
  // Kept, so that after Back the results below are where they were.
  const kept = useKept(["names"], () => ({ names: [] as FoundName[], allFor: "" }));
  const allFor = useSignal(kept.allFor);
  const lookup = useLookup(
    typed,
    (text, signal) => findNames(user, text, ["conference", "person"], { signal }),
  );
  kept.names = lookup.value ?? kept.names;
  kept.allFor = allFor.value;
  const shown = allFor.value === typed ? kept.names : kept.names.slice(0, FIRST_NAMES);
  if (!typed || shown.length === 0) return null;
  return (
    <Group
      title={t.names}
      action={shown.length < kept.names.length && (
        <Button
          kind="quiet"
          onClick={() => allFor.value = typed}
        >
          {common.showMore}
        </Button>
      )}
    >
      <Rows>
        {shown.map(({ conf_no, name, kind }) => (
          <Row
            key={conf_no}
            href={kind === "person" ? paths.person(conf_no) : paths.conference(conf_no)}
            start={<Avatar no={conf_no} name={name} kind={kind} />}
            title={name}
            end={<small>{common[kind]}</small>}
          />
        ))}
      </Rows>
    </Group>
  );
}

export function SearchScreen({ user, query }: ScreenProps): VNode {
  const criteria = readCriteria(query);
  const typed = useKept(["typed", criteria.q], () => signal(criteria.q));
  const panel = useKept(["filter panel"], () => ({ isOpen: false }));
  const isOpen = useSignal(panel.isOpen);
  panel.isOpen = isOpen.value;
  const round = useKept(["round"], () => signal(0));
  const words = typed.value.trim();
  const hasFilters = countFilters(criteria) > 0;

  function search(change: Partial<Criteria> = {}): void {
    navigate(paths.search({ ...criteria, q: words, ...change }), { replace: true });
  }

  function submit(event: Event): void {
    event.preventDefault();
    // This puts a phone's keyboard away, which would cover the results.
    if (matchMedia("(hover: none)").matches) (document.activeElement as HTMLElement).blur();
    round.value++;
    search();
  }

  const filters = { user, criteria, onChange: search };
  const textNo = /^\d{1,9}$/.test(words) && Number(words);
  return (
    <Page
      title={t.search}
      actions={
        <button
          type="button"
          class="button quiet"
          aria-expanded={isOpen.value}
          onClick={() => isOpen.value = !isOpen.value}
        >
          <Icon name="filter" />
          {t.filter}
        </button>
      }
    >
      <form class="line search-form" role="search" onSubmit={submit}>
        <SearchField label={t.wordsOrName} value={typed} autofocus={!criteria.q && !hasFilters} />
        <Button kind="primary" submits>{t.search}</Button>
      </form>
      {isOpen.value && <Filters {...filters} />}
      {hasFilters && <ActiveFilters {...filters} />}
      {textNo
        ? (
          <Rows>
            <Row
              href={paths.text(textNo)}
              start={<Icon name="forward" />}
              title={t.showText(textNo)}
            />
          </Rows>
        )
        : null}
      {!hasFilters && <Names user={user} typed={words} />}
      {criteria.q || hasFilters
        ? <Results user={user} criteria={criteria} round={round.value} />
        : <Empty icon="search" title={t.intro} text={t.tips} />}
    </Page>
  );
}
