import type { Kom } from "../kom/kom.ts";

/** The server as it was just before a write. Times are milliseconds on the server's clock. */
export interface Checkpoint {
  time: number;
  /** When the server started, and when the database that it then loaded had been saved. */
  bootTime: number;
  saveTime: number;
  nextTextNo: number;
  sessionNo: number;
  /** Tells the person from a stranger with the same number in another database. */
  personCreated: number;
}

/** Takes one round trip. */
export async function takeCheckpoint(kom: Kom): Promise<Checkpoint> {
  const [time, boot, nextTextNo, sessionNo, letterbox] = await Promise.all([
    kom.call("get-time", {}),
    kom.call("get-boottime-info", {}),
    kom.call("first-unused-text-no", {}),
    kom.call("who-am-i", {}),
    kom.call("get-conf-stat", { conf_no: kom.login.persNo }),
  ]);
  return {
    time: time.getTime(),
    bootTime: boot.boot_time.getTime(),
    saveTime: boot.save_time.getTime(),
    nextTextNo,
    sessionNo,
    personCreated: letterbox.creation_time.getTime(),
  };
}

/** Whether the server has surely not restarted. Two starts within one second look the same. */
export function isSameRun(before: Checkpoint, now: Checkpoint): boolean {
  return now.bootTime === before.bootTime && before.time > before.bootTime;
}

/** Whether the server surely has no text from between `before` and a later crash or restore. */
export function hasNothingSince(before: Checkpoint, now: Checkpoint): boolean {
  return now.nextTextNo <= before.nextTextNo ||
    now.bootTime !== before.bootTime && now.saveTime < before.time;
}
