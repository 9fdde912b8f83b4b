import { nullIf } from "../../protocol/errors.ts";
import type { Kom } from "../kom.ts";
import { withNames } from "../names.ts";
import type { Presence } from "../../api/shapes/persons.ts";

/** The visible sessions. One that ends while we ask is left out. */
export async function readWhoIsOn(kom: Kom): Promise<Presence[]> {
  const visible = { want_visible: true, want_invisible: false, active_last: 0 };
  const infos = await kom.call("who-is-on-dynamic", visible);
  const sessions = await Promise.all(infos.map(async (info) => {
    const session_no = info.session;
    const [presence, name, version] = await Promise.all([
      withNames(kom, (names) => ({
        session_no,
        person: names.person(info.person),
        working_conference: names.conference(info.working_conference),
        idle_time: info.idle_time,
        doing: info.what_am_i_doing,
      })),
      kom.call("get-client-name", { session_no }).catch(nullIf("undefined-session")),
      kom.call("get-client-version", { session_no }).catch(nullIf("undefined-session")),
    ]);
    return name === null || version === null ? null : { ...presence, client: { name, version } };
  }));
  return sessions.filter((session) => session !== null);
}
