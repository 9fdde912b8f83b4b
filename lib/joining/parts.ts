import type { Settings } from "../config/settings.ts";
import type { Log } from "../observe/log.ts";
import type { SessionStore } from "../sessions/session_store.ts";
import type { OwnAccount } from "./own_account.ts";
import type { TokenStore } from "./token_store.ts";

/** What joining needs of the gateway. */
export interface JoiningParts {
  settings: Settings;
  store: SessionStore;
  tokens: TokenStore;
  ownAccounts: ReadonlyMap<string, OwnAccount>;
  log: Log;
}
