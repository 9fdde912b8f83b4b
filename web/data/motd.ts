// The server's message of the day.

import { deviceSetting } from "./settings.ts";
import { Snapshot } from "./snapshot.ts";
import { perUser, type User } from "./user.ts";

/** The message's text number, or 0. No event tells when it changes. */
export const motdOf = perUser((user) =>
  new Snapshot(
    user,
    "motd",
    async (options) => (await user.session.readServerInfo({}, options)).motd_of_lyskom,
  )
);

const dismissed = deviceSetting<number>("dismissed motd");

/** The message's text number, unless there is none or the user has dismissed it on this device. */
export function motdToShow(user: User): number | undefined {
  const textNo = motdOf(user).value.value;
  return textNo && textNo !== dismissed.get(user) ? textNo : undefined;
}

export const dismissMotd = (user: User, textNo: number): void => dismissed.set(user, textNo);
