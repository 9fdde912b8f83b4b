// The links that the command prints.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { hasAdministrator } from "../administration/administrators.ts";
import { ConfigError, systemReason } from "../config/errors.ts";
import type { Settings } from "../config/settings.ts";
import { authorityOf } from "../http/listening.ts";
import type { Services } from "../http/services.ts";
import { TOKENS_FILE, TokenStore } from "../joining/token_store.ts";
import { existingServerFolderIn, giveToOwnerOf } from "../own_server/files.ts";

/** Where a browser on this machine finds a server's web client. */
export function webClientUrl(gatewayUrl: string, serverId: string): string {
  // A browser cannot open the address that stands for every interface.
  const reachable = gatewayUrl.replace(/\/\/(0\.0\.0\.0|\[::\]):/, "//localhost:");
  return `${reachable}/${encodeURIComponent(serverId)}/app/`;
}

function joinUrl(gatewayUrl: string, serverId: string, token: string): string {
  return `${webClientUrl(gatewayUrl, serverId)}#/join/${token}`;
}

/** Prints a link for the first administrator, unless the own server has one. */
export async function printFirstLink(
  { settings, ownAccounts, tokens, log }: Services,
  gatewayUrl: string,
): Promise<void> {
  const { id } = settings.ownServer!;
  const account = ownAccounts.get(id)!;
  try {
    if (await account.use((server) => hasAdministrator(server, account.persons))) return;
    const { token } = tokens.invite({ server: id, kind: "first" });
    console.log(`Open this link to become the administrator: ${joinUrl(gatewayUrl, id, token)}`);
  } catch (error) {
    const message = `No administrator's link was made: ${systemReason(error)} Use --admin-link.`;
    log.add("error", "check-settings", { message });
  }
}

/** Prints a new link whose person becomes an administrator. Throws a `ConfigError`. */
export function printAdminLink({ ownServer, dataDir, host, port, basePath }: Settings): void {
  const folder = dataDir!;
  existingServerFolderIn(folder);
  const tokens = new TokenStore(folder);
  try {
    const { token, expires } = tokens.invite({ server: ownServer!.id, kind: "administrator" });
    const origin = `http://${authorityOf(host, port).replace(/:0$/, ":PORT")}`;
    console.log(joinUrl(origin + basePath, ownServer!.id, token));
    console.error(
      `It works once, until ${expires.toISOString().slice(0, 10)}. Behind a proxy, put your own ` +
        "https://HOST in place of the address and the port.",
    );
  } catch (error) {
    throw new ConfigError(`Cannot make a link: ${systemReason(error).replace(/\.$/, "")}.`);
  } finally {
    tokens.close();
    const made = readdirSync(folder).filter((name) => name.startsWith(TOKENS_FILE));
    giveToOwnerOf(folder, made.map((name) => join(folder, name)));
  }
}
