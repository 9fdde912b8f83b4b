import { applyAllOrNone, type Change, changesFlags } from "../changes.ts";
import type { Kom } from "../kom.ts";
import type { Person } from "../../api/shapes/persons.ts";
import { formatTime } from "../../api/time.ts";
import type { ReplyOf } from "../../protocol/calls.ts";

/** How many texts a person has written, deleted ones included. */
export function createdTextsOf(person: ReplyOf<"get-person-stat">): number {
  return Math.max(person.first_created_local_no + person.no_of_created_texts - 1, 0);
}

/** A person's status, with the parts that the server keeps on the letterbox. */
export async function readPerson(kom: Kom, pers_no: number): Promise<Person> {
  const [person, letterbox] = await Promise.all([
    kom.call("get-person-stat", { pers_no }),
    kom.call("get-conf-stat", { conf_no: pers_no }),
  ]);
  const { wheel, admin, statistic, create_pers, create_conf, change_name } = person.privileges;
  return {
    pers_no,
    pers_name: letterbox.name,
    presentation: letterbox.presentation,
    msg_of_day: letterbox.msg_of_day,
    creation_time: formatTime(letterbox.creation_time),
    last_login: formatTime(person.last_login),
    privileges: { wheel, admin, statistic, create_pers, create_conf, change_name },
    flags: { unread_is_secret: person.flags.unread_is_secret },
    total_time_present: person.total_time_present,
    sessions: person.sessions,
    read_texts: person.read_texts,
    created_texts: createdTextsOf(person),
    created_lines: person.created_lines,
    created_bytes: person.created_bytes,
    created_persons: person.created_persons,
    created_confs: person.created_confs,
    no_of_marks: person.no_of_marks,
    no_of_confs: person.no_of_confs,
  };
}

/** The flags and privileges to change. Those that are not named stay as they are. */
export interface PersonChanges {
  flags?: Partial<Person["flags"]>;
  privileges?: Partial<Person["privileges"]>;
}

/** Changes what differs. If one part is refused, the other is put back. */
export async function changePerson(kom: Kom, pers_no: number, given: PersonChanges): Promise<void> {
  const { flags, privileges } = await kom.call("get-person-stat", { pers_no });
  const setFlags = (to: PersonChanges["flags"]): Promise<void> =>
    kom.call("set-pers-flags", { pers_no, flags: { ...flags, ...to } });
  const setPrivileges = (to: PersonChanges["privileges"]): Promise<void> =>
    kom.call("set-priv-bits", { pers_no, privileges: { ...privileges, ...to } });
  const stages: Change[][] = [];
  if (changesFlags(flags, given.flags)) {
    stages.push([{ field: "flags", apply: () => setFlags(given.flags), undo: () => setFlags({}) }]);
  }
  // These come last, since one who gives up their own may not be able to undo anything.
  if (changesFlags(privileges, given.privileges)) {
    const apply = (): Promise<void> => setPrivileges(given.privileges);
    stages.push([{ field: "privileges", apply, undo: () => setPrivileges({}) }]);
  }
  await applyAllOrNone(stages);
}
