import { asSent } from "../core/punctuation.ts";
import type { User } from "./user.ts";

/** It needs a connection, and is safe to call again. */
export async function changeName(user: User, typed: string): Promise<void> {
  const { pers_no: conf_no } = user.person;
  await user.session.changeConference({ conf_no, name: asSent(typed) });
  const { name } = await user.session.readConference({ conf_no });
  user.person = { pers_no: conf_no, pers_name: name };
}
