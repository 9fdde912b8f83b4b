import type { ServerStatus } from "../../api/shapes/server.ts";
import { formatTime } from "../../api/time.ts";
import { nullIf } from "../../protocol/errors.ts";
import type { Kom } from "../kom.ts";

/** A measure's value just now, or `null` if the server does not give it. */
async function measure(kom: Kom, what: string): Promise<number | null> {
  const periods = await kom.call("get-stats", { what })
    .catch(nullIf("feature-disabled", "undefined-measurement", "access-denied"));
  return periods?.length ? Math.round(periods[0].average) : null;
}

/** The server's time, start time and counts. */
export async function readServerStatus(kom: Kom): Promise<ServerStatus> {
  const [time, boot, version, texts, conferences, persons, sessions] = await Promise.all([
    kom.call("get-time", {}),
    kom.call("get-boottime-info", {}),
    kom.call("get-version-info", {}),
    measure(kom, "texts"),
    measure(kom, "confs"),
    measure(kom, "persons"),
    measure(kom, "clients"),
  ]);
  return {
    time: formatTime(time),
    boot_time: formatTime(boot.boot_time),
    db_status: boot.db_status,
    ...version,
    no_of_texts: texts,
    no_of_confs: conferences,
    no_of_persons: persons,
    no_of_sessions: sessions,
  };
}
