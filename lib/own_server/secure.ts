// Edits the data file of a stopped server. Through the protocol, that would take a server on which
// the factory password works, if only for a moment.

import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { DEFAULT_NICE } from "../kom/conferences/conferences.ts";
import { FACTORY_ADMINISTRATOR, randomPassword } from "../sessions/passwords.ts";
import { encodeLatin1 } from "../util/latin1.ts";
import { type AccountCredentials, formatCredentials, readCredentials } from "./account.ts";
import { type DataFile, numbersFor } from "./data_file.ts";
import { FILES, readIfPresent, replaceFile } from "./files.ts";

const ACCOUNT_LETTERBOX = /^C \d+ +\d+Hhttpkom( \d+)? \(gateway\) /;
const HASH_FIELD_SIZE = 64;
const ALL_PRIVILEGES = "1".repeat(16);
const NO_PRIVILEGES = "0".repeat(16);

/** No password has this hash, since a hash has only letters, digits, dots and slashes. */
const NO_PASSWORD = "xx***********";

/** The system's crypt(3), which lyskomd uses too. Every Debian and Ubuntu has this much of Perl. */
function hashOf(passwd: string, salt = "gw"): string {
  const script = "chomp(my ($salt, $passwd) = <STDIN>); print crypt($passwd, $salt)";
  const input = `${salt}\n${passwd}\n`;
  return execFileSync("perl", ["-e", script], { input, encoding: "latin1", stdio: "pipe" });
}

/** A person's record begins with the password's hash, the last host, and the privileges. */
class PersonRecord {
  readonly #hashAt: number;
  readonly #privilegesAt: number;

  constructor(content: string, start: number) {
    const head = /P \d+ +64H.{64} (\d+)H/sy;
    head.lastIndex = start;
    const [, hostLength] = head.exec(content)!;
    this.#hashAt = content.indexOf("H", start) + 1;
    this.#privilegesAt = head.lastIndex + Number(hostLength) + 1;
  }

  hasPassword(content: string, passwd: string): boolean {
    const salt = content.slice(this.#hashAt, this.#hashAt + 2);
    return content.startsWith(`${hashOf(passwd, salt)}\0`, this.#hashAt);
  }

  /** Gives the new content, which is as long as the old. */
  rewrite(content: string, hash: string, privileges: string): string {
    return content.slice(0, this.#hashAt) + hash.padEnd(HASH_FIELD_SIZE, "\0") +
      content.slice(this.#hashAt + HASH_FIELD_SIZE, this.#privilegesAt) + privileges +
      content.slice(this.#privilegesAt + privileges.length);
  }
}

function personIn({ content, records }: DataFile, no: number): PersonRecord | undefined {
  const span = records.get(`P ${no}`);
  return span && new PersonRecord(content, span.start);
}

/** The name shows that the number is not someone else's, in a database that was swapped by hand. */
function isAccount({ content, records }: DataFile, { pers_no }: AccountCredentials): boolean {
  const span = records.get(`C ${pers_no}`);
  return span !== undefined && ACCOUNT_LETTERBOX.test(content.slice(span.start, span.end));
}

/** A letterbox and a person, who is its only member. */
function recordsOfAccount({ pers_no: no, passwd }: AccountCredentials): string {
  const name = no === FACTORY_ADMINISTRATOR.pers_no
    ? "httpkom (gateway)"
    : `httpkom ${no} (gateway)`;
  const now = Math.floor(Date.now() / 1000);
  const added = `${no} ${now} 00000000`;
  const hash = hashOf(passwd).padEnd(HASH_FIELD_SIZE, "\0");
  return `#C ${no + 1}\n` +
    `C ${no} ${name.length}H${name} 1 { ${no} ${added} } [1] 10011000 ${now} ${now} ` +
    `${no} 0 ${no} 0 0 0 ${DEFAULT_NICE} ${DEFAULT_NICE} 0 0 0 *\n` +
    `P ${no} ${HASH_FIELD_SIZE}H${hash} 0H ${ALL_PRIVILEGES} 00000000 [1] 0 * ` +
    `1 { ${now} ${no} 255 0 0 * ${added} } ${now} 0 0 0 0 0 0 0 0 0\n`;
}

/**
 * Sees to it that the gateway has an account with every privilege, and that the factory password
 * does not work. It writes only what must change. Says whether it locked the factory's person.
 */
export async function secureDatabase(folder: string, save: DataFile): Promise<boolean> {
  let { content } = save;
  const stored = readCredentials(folder);
  const kept = stored && isAccount(save, stored) ? stored : undefined;
  const factory = personIn(save, FACTORY_ADMINISTRATOR.pers_no);
  const isLocking = factory?.hasPassword(content, FACTORY_ADMINISTRATOR.passwd) ?? false;
  if (isLocking) content = factory!.rewrite(content, NO_PASSWORD, NO_PRIVILEGES);

  const numbers = numbersFor(save, readIfPresent(folder, FILES.numbers));
  const account = kept ?? { pers_no: numbers.nextConfNo, passwd: randomPassword() };
  // An administrator can change the account's password or privileges, from Emacs.
  content = kept
    ? personIn(save, kept.pers_no)!.rewrite(content, hashOf(kept.passwd), ALL_PRIVILEGES)
    : content + recordsOfAccount(account);

  // In this order, the next start finishes what is interrupted.
  await replaceFile(join(folder, FILES.account), formatCredentials(account));
  if (content !== save.content) await replaceFile(join(folder, FILES.data), encodeLatin1(content));
  const nextConfNo = Math.max(numbers.nextConfNo, account.pers_no + 1);
  await replaceFile(
    join(folder, FILES.numbers),
    numbersFor({ ...save, nextConfNo }, numbers.content).content,
  );
  return isLocking;
}
