import type { VNode } from "preact";
import { destinationOf, renewDestination } from "../../data/recipients.ts";
import type { User } from "../../data/user.ts";
import { useResource } from "../../ui/hooks.ts";
import { t } from "./texts.ts";

/** Says so if a text to this conference would go to another, or to none. */
export function Redirection({ user, confNo }: { user: User; confNo: number }): VNode | null {
  useResource(user, [`destination ${confNo}`], () => renewDestination(user, confNo));
  const destination = destinationOf(user, confNo);
  if (destination === undefined || destination?.conf_no === confNo) return null;
  return (
    <small class="problem" role="status">
      {destination ? t.goesInstead(destination.name) : t.mayNotWrite}
    </small>
  );
}
