// When a draft may be posted with no author.

import type { Draft } from "./drafts.ts";
import { membershipsOf } from "./memberships.ts";
import { destinationOf } from "./recipients.ts";
import { mayWriteAnonymouslyIn } from "./rights.ts";
import type { User } from "./user.ts";
import { t } from "./words.ts";

/** Why the draft cannot be anonymous, if it cannot. */
export function obstacleToAnonymity(user: User, draft: Draft): string | undefined {
  const { origin, fileIds, recipients = [] } = draft;
  // Only a text's author may add a footnote, and files are footnotes.
  if (origin.footnote || origin.presentation || fileIds?.length) return t.onlyWordsAnonymous;
  const refusing = recipients.find(({ conf_no }) => {
    const place = destinationOf(user, conf_no) ?? membershipsOf(user).of(conf_no)?.conference;
    return !place || !mayWriteAnonymouslyIn(place);
  });
  return refusing && t.notAnonymousIn(refusing.name);
}
