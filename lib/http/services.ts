import type { Protection } from "../administration/protection.ts";
import type { Settings } from "../config/settings.ts";
import type { OwnAccount } from "../joining/own_account.ts";
import type { PasswordLinks } from "../joining/password_links.ts";
import type { SignUp } from "../joining/sign_up.ts";
import type { TokenStore } from "../joining/token_store.ts";
import type { Log } from "../observe/log.ts";
import type { Metrics } from "../observe/metrics.ts";
import type { KeyedWrites } from "../posting/keyed_writes.ts";
import type { Push } from "../push/push.ts";
import type { Search } from "../search/search.ts";
import type { SessionStore } from "../sessions/session_store.ts";
import type { Tally } from "../util/tally.ts";
import type { Assets } from "./replies/content.ts";

/** The parts of one running gateway. */
export interface Services {
  settings: Settings;
  store: SessionStore;
  search: Search;
  keyedWrites: KeyedWrites;
  /** Undefined unless the gateway has a key file. */
  push: Push | undefined;
  tokens: TokenStore;
  signUp: SignUp;
  passwordLinks: PasswordLinks;
  protection: Protection;
  /** By server id, for the servers that the gateway runs itself. */
  ownAccounts: Map<string, OwnAccount>;
  metrics: Metrics;
  log: Log;
  assets: Assets;
  /** Makes the OpenAPI document, as JSON. */
  reference(): string;
  /** The requests and the WebSocket calls that have no answer yet. Shutdown waits for them. */
  requests: Tally;
  socketCalls: Tally;
}
