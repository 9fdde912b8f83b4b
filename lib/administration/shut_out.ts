import type { Kom } from "../kom/kom.ts";
import { nullIf } from "../protocol/errors.ts";

/**
 * Gives a person another password, and ends their sessions: on this gateway, and in any other client.
 * `ownPasswd` is the administrator's. A supervisor needs no password, hence `dropsSupervisor`.
 */
export async function shutOut(
  kom: Kom,
  pers_no: number,
  { ownPasswd, passwd, dropsSupervisor = false }: {
    ownPasswd: string;
    passwd: string;
    dropsSupervisor?: boolean;
  },
): Promise<void> {
  await kom.call("set-passwd", { pers_no, old_pwd: ownPasswd, new_pwd: passwd });
  const [sessions] = await Promise.all([
    kom.call("who-is-on-dynamic", { want_visible: true, want_invisible: true, active_last: 0 }),
    dropsSupervisor && kom.call("set-supervisor", { conf_no: pers_no, admin: pers_no }),
  ]);
  await Promise.all(
    sessions.filter(({ person }) => person === pers_no).map(({ session }) =>
      kom.call("disconnect", { session_no: session }).catch(nullIf("undefined-session"))
    ),
  );
}
