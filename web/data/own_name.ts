import { asSent } from "../core/punctuation.ts";
import type { User } from "./user.ts";

/** It needs a connection, and is safe to call again. */
export async function changeName(user: User, typed: string): Promise<void> {
  const { pers_no: conf_no } = user.person;
  const name = asSent(typed);
  const readName = async () => (await user.session.readConference({ conf_no })).name;
  // The server refuses the name that one has, as after a lost reply.
  if (await readName() !== name) await user.session.changeConference({ conf_no, name });
  user.person = { pers_no: conf_no, pers_name: await readName() };
}
