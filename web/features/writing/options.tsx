import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { translate } from "../../core/language.ts";
import { obstacleToAnonymity } from "../../data/anonymity.ts";
import type { Draft, OpenDraft } from "../../data/drafts.ts";
import type { User } from "../../data/user.ts";
import { Checkbox } from "../../ui/form.tsx";

type Request = NonNullable<Draft["requests"]>[number];

const t = translate({
  en: {
    options: "Options",
    anonymous: "Write anonymously",
    anonymousHint: "Readers do not see who wrote it, and you cannot delete it afterwards.",
    requests: {
      "no-comments": "Ask for no comments",
      "personal-comment": "Ask for private answers",
      "request-confirmation": "Ask readers to confirm",
    } satisfies Record<Request, string>,
  },
  sv: {
    options: "Alternativ",
    anonymous: "Skriv anonymt",
    anonymousHint: "Läsarna ser inte vem som skrev det, och du kan inte radera det efteråt.",
    requests: {
      "no-comments": "Be om att slippa kommentarer",
      "personal-comment": "Be om personliga svar",
      "request-confirmation": "Be om läsbekräftelse",
    },
  },
});

/** Whether a draft is anonymous, and what it asks of its readers. What is chosen is always shown. */
export function Options({ user, draft }: { user: User; draft: OpenDraft }): VNode {
  const value = draft.value!;
  const { isAnonymous = false, requests = [] } = value;
  const chosen = [...isAnonymous ? [t.anonymous] : [], ...requests.map((it) => t.requests[it])];
  const [startsOpen] = useState(chosen.length > 0);
  const obstacle = obstacleToAnonymity(user, value);
  const others = (request: Request): Request[] => requests.filter((other) => other !== request);
  return (
    <details class="draft-options" open={startsOpen}>
      <summary>{chosen.length > 0 ? `${t.options}: ${chosen.join(", ")}` : t.options}</summary>
      {(isAnonymous || !obstacle && Boolean(value.recipients?.length)) && (
        <Checkbox
          label={t.anonymous}
          hint={obstacle ?? t.anonymousHint}
          checked={isAnonymous}
          onChange={(isAnonymous) => draft.change({ isAnonymous })}
        />
      )}
      {(Object.entries(t.requests) as [Request, string][]).map(([request, label]) => (
        <Checkbox
          key={request}
          label={label}
          checked={requests.includes(request)}
          onChange={(isOn) =>
            draft.change({ requests: [...others(request), ...isOn ? [request] : []] })}
        />
      ))}
    </details>
  );
}
