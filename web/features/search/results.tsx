import type { VNode } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { needsNoNotice, PlainError } from "../../core/errors.ts";
import { findTexts } from "../../data/search.ts";
import { textsOf } from "../../data/texts.ts";
import type { User } from "../../data/user.ts";
import { type ErrorName, type FoundText, RefusedError } from "../../sdk.ts";
import { subjectOf } from "../../text/summary.ts";
import { TextRow } from "../../text/text_row.tsx";
import { useKept, usePagedList } from "../../ui/hooks.ts";
import { Group } from "../../ui/page.tsx";
import { Rows } from "../../ui/rows.tsx";
import { Empty, Paged } from "../../ui/states.tsx";
import { countFilters, type Criteria, requestFor } from "./criteria.ts";
import { splitAtMatches } from "./matches.ts";
import { t } from "./texts.ts";

/** What the gateway says of a search's words, and the same for a member. */
const COMPLAINTS: Partial<Record<ErrorName, string>> = {
  "no-words": t.needsWord,
  "too-many-words": t.tooManyWords,
  "too-long": t.tooManyWords,
  "short-beginning": t.tooShortBeginning,
  "short-ending": t.tooShortEnding,
};

function inOwnWords(error: unknown): never {
  const complaint = error instanceof RefusedError && COMPLAINTS[error.errorName!];
  throw complaint ? new PlainError(complaint) : error;
}

/** A row shows two lines, so what comes long before the first match is left out. */
const MOST_BEFORE_MATCH = 30;

function Marked(
  { text, forms = [], isCut }: { text: string; forms?: string[]; isCut?: boolean },
): VNode {
  const pieces = splitAtMatches(text, forms);
  if (isCut && pieces.length > 1 && pieces[0].length > MOST_BEFORE_MATCH) {
    pieces[0] = `…${pieces[0].slice(-MOST_BEFORE_MATCH).replace(/^\S*\s|^[\udc00-\udfff]/, "")}`;
  }
  return <>{pieces.map((piece, at) => at % 2 === 1 ? <mark key={at}>{piece}</mark> : piece)}</>;
}

interface ResultsProps {
  user: User;
  criteria: Criteria;
  /** Counts the presses on Search. Each is a new search, also for the same words. */
  round: number;
}

export function Results({ user, criteria, round }: ResultsProps): VNode {
  // A search may take many requests, so it stops when it is left, and goes on after Back.
  const run = useKept(["search run", criteria, round], () => ({ stopping: new AbortController() }));
  useLayoutEffect(() => {
    run.stopping = new AbortController();
    return () => run.stopping.abort();
  }, [run]);
  const list = usePagedList<FoundText>(
    user,
    ["search", criteria, round],
    (cursor) =>
      findTexts(user, { ...requestFor(criteria), cursor }, run.stopping.signal).catch(inOwnWords),
  );
  useLayoutEffect(() => {
    if (needsNoNotice(list.error.peek())) list.error.value = undefined;
  }, [list]);

  const hint = countFilters(criteria) > 0 ? t.tryFewerFilters : t.tryBeginning;
  return (
    <Group title={t.texts}>
      <Paged list={list} empty={<Empty icon="search" title={t.nothingFound} text={hint} />}>
        {(texts) => (
          <Rows>
            {textsOf(user).latest(texts).map((text) => (
              <TextRow
                key={text.text_no}
                text={text}
                subject={<Marked text={subjectOf(text)} forms={text.matches} />}
                snippet={text.snippet && text.snippet !== text.subject && (
                  <Marked text={text.snippet} forms={text.matches} isCut />
                )}
              />
            ))}
          </Rows>
        )}
      </Paged>
    </Group>
  );
}
