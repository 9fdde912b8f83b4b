import { KomError, nullIf } from "../../protocol/errors.ts";
import type { Kom } from "../kom.ts";
import { withNames } from "../names.ts";
import type { Presence, SessionStatus } from "../../api/shapes/persons.ts";
import { formatTime } from "../../api/time.ts";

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

/** One session, visible or not. */
export async function readSession(kom: Kom, session_no: number): Promise<SessionStatus> {
  const [fixed, name, version, infos] = await Promise.all([
    kom.call("get-static-session-info", { session_no }),
    kom.call("get-client-name", { session_no }),
    kom.call("get-client-version", { session_no }),
    kom.call("who-is-on-dynamic", { want_visible: true, want_invisible: true, active_last: 0 }),
  ]);
  const info = infos.find(({ session }) => session === session_no);
  if (!info) throw KomError.of("undefined-session", session_no);
  return withNames(kom, (names) => ({
    session_no,
    person: info.person === 0 ? null : names.person(info.person),
    working_conference: names.conference(info.working_conference),
    idle_time: info.idle_time,
    doing: info.what_am_i_doing,
    client: { name, version },
    invisible: info.flags.invisible === 1,
    ...fixed,
    connection_time: formatTime(fixed.connection_time),
  }));
}
