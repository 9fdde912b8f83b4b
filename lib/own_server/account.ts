// The gateway's own person on an own server, as those who log in with it see it.

import { KomConnection } from "../client/connection.ts";
import type { Address } from "../client/transport.ts";
import type { OwnAccount } from "../joining/own_account.ts";
import { FILES, readIfPresent } from "./files.ts";

/** What the account's file holds. */
export interface AccountCredentials {
  pers_no: number;
  passwd: string;
}

/** The file's content. The password is on the first line, where the index looks for one. */
export function formatCredentials({ pers_no, passwd }: AccountCredentials): string {
  return `${passwd}\n${pers_no}\n`;
}

/** Gives `undefined` if the file is missing or damaged. */
export function readCredentials(folder: string): AccountCredentials | undefined {
  const match = /^([!-~]+)\n(\d+)\n$/.exec(readIfPresent(folder, FILES.account) ?? "");
  return match ? { pers_no: Number(match[2]), passwd: match[1] } : undefined;
}

/** Where the server was last started, as seen from this machine. */
export function readAddress(folder: string): Address | undefined {
  try {
    const { host, port } = JSON.parse(readIfPresent(folder, FILES.address)!);
    return { host, port };
  } catch {
    return undefined;
  }
}

/** Connects, logs in unseen, and raises the privileges. `timeout` is for each call, in seconds. */
export async function connectAsAccount(folder: string, timeout: number): Promise<KomConnection> {
  const [address, credentials] = [readAddress(folder), readCredentials(folder)];
  if (!address || !credentials) throw new Error(`${folder} lacks its address or its account`);
  const connection = await KomConnection.open({ ...address, timeout });
  try {
    await Promise.all([
      connection.call("accept-async", { request_list: [] }),
      connection.call("login", { ...credentials, invisible: true }),
      connection.call("enable", { level: 255 }),
    ]);
    return connection;
  } catch (error) {
    connection.close();
    throw error;
  }
}

/** When the latest backup began, if one has been taken here. */
export function readLastBackup(folder: string): Date | undefined {
  const time = Date.parse(readIfPresent(folder, FILES.lastBackup)?.trim() ?? "");
  return Number.isNaN(time) ? undefined : new Date(time);
}

/** The account, for the gateway's routes. */
export function ownAccountIn(folder: string, timeout: number): OwnAccount {
  return {
    get persons() {
      const credentials = readCredentials(folder);
      return credentials ? [credentials.pers_no] : [];
    },
    async use(work) {
      const connection = await connectAsAccount(folder, timeout);
      return await work(connection).finally(() => connection.close());
    },
    lastBackup: () => readLastBackup(folder),
  };
}
