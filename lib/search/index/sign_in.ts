import type { KomConnection } from "../../client/connection.ts";
import { systemReason } from "../../config/errors.ts";
import type { IndexerSettings } from "../../config/values.ts";
import { KomError, ValueError } from "../../protocol/errors.ts";
import { decodeSaved } from "../../util/charsets.ts";
import { requireAllowed } from "../../util/files.ts";
import { toNfc } from "../../util/normalize.ts";
import { VERSION } from "../../version.ts";

/** The crawler cannot log in until somebody changes something. The message says what. */
export class SignInError extends Error {
  override readonly name = "SignInError";
}

/** The file's first line. Never prompts for permission. */
async function readPassword(path: string): Promise<string> {
  try {
    requireAllowed("read", path);
    return toNfc(decodeSaved(await Deno.readFile(path)).split(/[\r\n]/, 1)[0]);
  } catch (error) {
    throw new SignInError(`Cannot read the password file ${path}: ${systemReason(error)}.`);
  }
}

async function numberOf(connection: KomConnection, name: string): Promise<number> {
  if (/^#?\d+$/.test(name)) return Number(name.replace("#", ""));
  const matches = await connection.call("lookup-z-name", {
    name,
    want_pers: true,
    want_confs: false,
  });
  const exact = matches.find((person) => person.name.toLowerCase() === name.toLowerCase());
  const match = matches.length === 1 ? matches[0] : exact;
  if (match) return match.conf_no;
  throw new SignInError(`The name "${name}" matches ${matches.length} persons.`);
}

/** Logs in unseen, and asks to be told nothing. The password is read anew each time. */
export async function signIn(
  connection: KomConnection,
  { person, passwordFile }: IndexerSettings,
): Promise<void> {
  try {
    const [passwd, pers_no] = await Promise.all([
      readPassword(passwordFile),
      numberOf(connection, person),
      connection.call("accept-async", { request_list: [] }),
      connection.call("set-client-version", {
        client_name: "httpkom-index",
        client_version: VERSION,
      }),
    ]);
    await connection.call("login", { pers_no, passwd, invisible: true });
  } catch (error) {
    if (!(error instanceof KomError || error instanceof ValueError)) throw error;
    throw new SignInError(`Cannot log in as "${person}": ${error.message}`);
  }
}
