import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { paths, withQuery, type WriteQuery } from "../../core/paths.ts";
import { goBack, navigate } from "../../core/router.ts";
import { draftsOf, idToOpen, OpenDraft } from "../../data/drafts.ts";
import type { ScreenProps } from "../../ui/feature.ts";
import { Page } from "../../ui/page.tsx";
import { Empty } from "../../ui/states.tsx";
import { Editor } from "./editor.tsx";
import { t } from "./texts.ts";

function originIn(query: URLSearchParams): WriteQuery {
  const names = ["comment", "answer", "footnote", "presentation", "to"];
  const name = names.find((name) => /^[1-9]\d{0,9}$/.test(query.get(name) ?? ""));
  return name ? { [name]: Number(query.get(name)) } : {};
}

/** Writes a draft: the one that the address names, or else a new one from the address's origin. */
export function WriteScreen({ user, query }: ScreenProps): VNode {
  const draft = useMemo(() => {
    const origin = originIn(query);
    const drafts = draftsOf(user);
    const opened = new OpenDraft(drafts, idToOpen(drafts, query.get("draft"), origin), origin);
    if (Object.keys(opened.value!.origin).length === 0) {
      opened.fillIn({ subject: "", recipients: [] });
    }
    return opened;
  }, []);
  const isShown = useRef(true);
  useLayoutEffect(() => {
    // The address names the draft, so that a reload finds it.
    navigate(withQuery(paths.write(), { ...originIn(query), draft: draft.id }), { replace: true });
    return () => void (isShown.current = false);
  }, []);
  const isLeaving = useSignal(false);

  function leave(): void {
    if (!isShown.current || isLeaving.peek()) return;
    isLeaving.value = true;
    goBack();
  }

  const { value } = draft;
  if (value) return <Editor user={user} draft={draft} value={value} leave={leave} />;
  return (
    <Page title={t.drafts} back={paths.home}>
      {!isLeaving.value && <Empty icon="draft" title={t.gone} text={t.goneText} />}
    </Page>
  );
}
