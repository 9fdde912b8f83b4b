import { paths } from "../../core/paths.ts";
import { goBack } from "../../core/router.ts";
import {
  changeConference,
  type ConferenceChanges,
  readAsOrganiser,
} from "../../data/organising.ts";
import type { User } from "../../data/user.ts";
import type { Conference } from "../../sdk.ts";
import { confirm, type Question } from "../../ui/dialogs.tsx";
import { toast } from "../../ui/toasts.tsx";
import { t } from "./texts.ts";

/** What each of an organiser's screens is given. */
export interface PartProps {
  user: User;
  conference: Conference;
}

/** Says what was done, and goes back to the overview. */
export function finish({ conf_no }: Conference, said: string = t.saved): void {
  toast(said);
  goBack(paths.organise(conf_no));
}

/**
 * Changes settings, after a yes to the question that `ask` gives, if any. That is given the
 * conference as it is now, since another organiser may have changed it while the form was open.
 */
export async function save(
  { user, conference }: PartProps,
  changes: ConferenceChanges,
  ask?: (now: Conference) => Question | false | Promise<Question | false>,
): Promise<void> {
  const question = await ask?.(await readAsOrganiser(user, conference.conf_no));
  if (question && !await confirm(question)) return;
  await changeConference(user, conference.conf_no, changes);
  finish(conference);
}
