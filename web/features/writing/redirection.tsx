import type { VNode } from "preact";
import { conferencesOf } from "../../data/conferences.ts";
import { membershipsOf } from "../../data/memberships.ts";
import { destinationOf, renewDestination } from "../../data/recipients.ts";
import { placesOf } from "../../data/texts.ts";
import type { User } from "../../data/user.ts";
import type { ConferenceName, Text } from "../../sdk.ts";
import { useResource } from "../../ui/hooks.ts";
import { t } from "./texts.ts";

/** Gives `undefined` if the device does not know. */
function isClosed(user: User, confNo: number): boolean | undefined {
  const known = conferencesOf(user).get(confNo) ?? membershipsOf(user).of(confNo)?.conference;
  return known && Boolean(known.type.rd_prot);
}

interface RedirectionProps {
  user: User;
  recipient: ConferenceName;
  /** The text that the draft comments on. */
  parent?: Text;
}

/** Says so if a text would go to another conference, to none, or out of its parent's closed ones. */
export function Redirection({ user, recipient, parent }: RedirectionProps): VNode | null {
  const confNo = recipient.conf_no;
  const places = parent ? placesOf(parent) : [];
  useResource(
    user,
    [`destination ${confNo}`, places],
    () => Promise.all([confNo, ...places].map((each) => renewDestination(user, each))),
  );
  const destination = destinationOf(user, confNo);
  const { conf_no, name } = destination ?? recipient;
  const staysClosed = isClosed(user, conf_no);
  const leaves = parent && destination !== null && !staysClosed && !places.includes(conf_no) &&
    places.every((place) => isClosed(user, place) !== false);
  const warnings = [
    destination === null ? t.mayNotWrite : conf_no !== confNo && t.goesInstead(name),
    leaves && t.leavesClosed(parent.text_no, name, staysClosed === false),
  ].filter(Boolean);
  if (warnings.length === 0) return null;
  return <small class="problem" role="status">{warnings.join(" ")}</small>;
}
