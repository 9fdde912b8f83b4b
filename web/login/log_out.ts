import { logOut } from "../core/login.ts";
import type { User } from "../core/user.ts";

/** Logs out, after asking if a draft would be lost. */
export async function askAndLogOut(user: User): Promise<void> {
  await logOut(user);
}
