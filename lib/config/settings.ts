import type * as z from "zod";
import { blankable } from "../api/fields.ts";
import { DEFAULT_MAX_REPLY_SIZE } from "../client/connection.ts";
import { truth } from "../util/truth.ts";
import { ConfigError } from "./errors.ts";
import { isInside } from "./paths.ts";
import * as values from "./values.ts";

/** One row of the settings table. */
export interface Setting<T> {
  schema: z.ZodType<T>;
  default: T;
  /** What `--help` shows after the flag. A switch has none. */
  argument?: string;
  help: string;
  /** The config file's key, where httpkom has one that does not follow from the flag. */
  key?: string;
  flag?: string;
  repeatable?: boolean;
}

function setting<T>(
  schema: z.ZodType<T>,
  fallback: NoInfer<T>,
  argument: string | undefined,
  help: string,
  naming: Pick<Setting<T>, "key" | "flag" | "repeatable"> = {},
): Setting<T> {
  return { schema, default: fallback, argument, help, ...naming };
}

const { whole, seconds, size, tokens } = values;
const onOrOff = truth("must be True or False");
const MIB = 2 ** 20;

/** Every setting. Flags, config keys, `--help` and the library's options all follow from this. */
// deno-fmt-ignore
export const SETTINGS = {
  servers: setting(values.servers, [], "ID=HOST[:PORT]",
    "A LysKOM server, on port 4894 unless stated. Repeatable",
    { flag: "server", key: "HTTPKOM_LYSKOM_SERVERS", repeatable: true }),
  ownServer: setting<values.ServerSettings | undefined>(values.ownServer, undefined, "ID[=HOST:PORT]",
    "Run a LysKOM server in --data-dir. It listens on loopback unless a host is given"),
  ownServerLanguage: setting(values.choice("en", "sv"), "en", "en|sv",
    "The language of the own server's first database"),
  host: setting(values.host, "0.0.0.0", "HOST", "The address to listen on"),
  port: setting(whole(0, 65535), 5001, "PORT", "The port to listen on; 0 takes a free one"),
  basePath: setting(values.basePath, "", "PATH", "A prefix for every path, such as /httpkom"),
  trustProxy: setting(onOrOff, false, undefined,
    "Believe X-Forwarded-For from any peer, not only from a proxy on this machine"),
  metricsFrom: setting(values.networks, [], "CIDR",
    "Show /metrics and /stats to this network too, besides private ones. Repeatable", { repeatable: true }),
  disableApp: setting(onOrOff, false, undefined, "Do not serve the web client"),
  websocketPort: setting<number | undefined>(whole(0, 65535), undefined, "PORT",
    "Serve /websocket on this port. Without it there is no WebSocket"),
  disableWebsocket: setting(onOrOff, false, undefined,
    "Serve no WebSocket, even if the config file names a port"),
  tellClientAddress: setting(onOrOff, false, undefined,
    "Give the LysKOM server each client's address, which its users can then see"),
  signUp: setting(values.choice("open", "invite", "closed"), "open", "open|invite|closed",
    "Who may create a person, besides administrators. invite needs --data-dir"),

  dataDir: setting<string | undefined>(values.text, undefined, "DIR",
    "Where an own server, kept sessions and the search index are stored"),
  keepSessions: setting(onOrOff, false, undefined,
    "Let logged-in sessions outlive their connections. Stores sealed passwords in --data-dir"),
  maxKeptSessions: setting(whole(1), 10_000, "N", "Sessions in the data directory"),
  keyFile: setting<string | undefined>(values.text, undefined, "FILE",
    "Turn Web Push on, with the key in this file. Made if missing; not inside --data-dir"),
  pushOrigins: setting(values.webOrigins, [], "ORIGIN",
    "A push service to allow, besides the browser makers'. Repeatable",
    { flag: "push-origin", key: "HTTPKOM_PUSH_ORIGINS", repeatable: true }),
  indexAs: setting(values.indexers, [], "SERVER=PERSON:PASSWORD_FILE",
    "Index what this person can read, in --data-dir. Repeatable", { repeatable: true }),
  indexRate: setting(whole(1), 1000, "N", "Texts a second that indexing may fetch from a server"),

  requestTimeout: setting(seconds, 30, "SECONDS", "How long a request waits for the LysKOM server"),
  idleTimeout: setting<number | undefined>(seconds, undefined, "SECONDS",
    "How long an unused session lives (7 days, or 90 if kept); at most 900 if not logged in"),
  bodyTimeout: setting(seconds, 30, "SECONDS", "How long a request body may take to arrive, or a reply go unread"),
  memoryBudget: setting(size(8 * MIB), 192 * MIB, "BYTES",
    "What bodies, replies and events may hold together"),
  maxSessions: setting(whole(1), 900, "N", "Sessions for each server"),
  maxSessionsPerClient: setting(whole(1), 50, "N", "Sessions for each client"),
  maxPasswordFailures: setting(whole(1), 20, "N", "Failed password attempts a minute, for each client"),
  maxNewPersons: setting(whole(1), 20, "N", "Persons created a minute, for each client"),
  maxNewNames: setting(whole(1), 100, "N", "Persons and conferences created a day, for each client"),
  maxWaitingRequests: setting(whole(1), 1000, "N", "Requests waiting on one session"),
  maxStreams: setting(whole(1), 16, "N", "Event streams and WebSockets on one session"),
  maxBodySize: setting(size(1), 2 * MIB, "BYTES", "One request body or WebSocket message"),
  maxReplySize: setting(size(64), DEFAULT_MAX_REPLY_SIZE, "BYTES", "One reply from the LysKOM server"),
  textCacheSize: setting(size(0), 32 * MIB, "BYTES", "Text contents kept for each server"),

  allowedOrigins: setting(values.origins, ["*"], "ORIGIN", "An origin that CORS allows. Repeatable",
    { flag: "allow-origin", key: "HTTPKOM_CROSSDOMAIN_ALLOWED_ORIGINS", repeatable: true }),
  corsMaxAge: setting(whole(0), 600, "SECONDS", "How long a browser may keep a preflight reply",
    { key: "HTTPKOM_CROSSDOMAIN_MAX_AGE" }),
  corsAllowHeaders: setting(tokens, [], "LIST", "Request headers to allow, besides the API's own",
    { key: "HTTPKOM_CROSSDOMAIN_ALLOW_HEADERS" }),
  corsExposeHeaders: setting(tokens, [], "LIST", "Reply headers to expose, besides the API's own",
    { key: "HTTPKOM_CROSSDOMAIN_EXPOSE_HEADERS" }),
  corsAllowMethods: setting(tokens, ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"],
    "LIST", "Methods that CORS allows", { key: "HTTPKOM_CROSSDOMAIN_ALLOW_METHODS" }),

  logLevel: setting(values.logLevel, "info", "LEVEL", "debug, info, warning, error or off",
    { key: "LOG_LEVEL" }),
  logFile: setting<string | undefined>(values.text, undefined, "FILE",
    "Log to this file, not to standard error", { key: "LOG_FILE" }),
  debug: setting(onOrOff, false, undefined, "Log at level debug, unless a level is given",
    { key: "DEBUG" }),
  // A script that fills in a flag from an unset variable gives an empty string, and means none.
  graphiteHost: setting(blankable(values.host), undefined, "HOST",
    "Send the /stats counters here every 10 seconds"),
  graphitePort: setting(whole(1, 65535), 2003, "PORT", "Graphite's plain-text port"),
};

export type SettingName = keyof typeof SETTINGS;

/** A value for every setting. */
export type Settings = { [Name in SettingName]: typeof SETTINGS[Name]["default"] };

/** The settings' names, in the table's order. */
export const SETTING_NAMES: readonly SettingName[] = Object.keys(SETTINGS) as SettingName[];

/** A setting's flag, without its dashes. */
export function flagOf(name: SettingName): string {
  return SETTINGS[name].flag ?? name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

/** A setting's key in the config file. */
export function keyOf(name: SettingName): string {
  return SETTINGS[name].key ?? `HTTPKOM_${flagOf(name).toUpperCase().replaceAll("-", "_")}`;
}

/** Checks one value. `where` says in an error where it came from. */
export function checkSetting(name: SettingName, value: unknown, where: string): Partial<Settings> {
  const result = SETTINGS[name].schema.safeParse(value);
  if (result.success) return { [name]: result.data };
  const [{ path, message }] = result.error.issues;
  const part = path.findLast((step) => typeof step === "string");
  throw new ConfigError(`${where}${part ? `: the ${part}` : ""} ${message}.`);
}

/** Fills in what is not given. Throws a `ConfigError` if the settings do not go together. */
export function withDefaults(given: Partial<Settings>): Settings {
  const defaults = Object.fromEntries(SETTING_NAMES.map((name) => [name, SETTINGS[name].default]));
  const settings = {
    ...defaults,
    ...given.debug && { logLevel: "debug" },
    ...given.ownServer && { keepSessions: true, signUp: "invite" },
    ...given,
  } as Settings;
  if (settings.ownServer) settings.servers = withOwnServer(settings.ownServer, settings);
  checkTogether(settings);
  return settings;
}

function withOwnServer(
  own: values.ServerSettings,
  { dataDir, servers }: Settings,
): values.ServerSettings[] {
  if (!dataDir) throw new ConfigError("--own-server needs --data-dir.");
  if (!servers.some(({ id }) => id === own.id)) return [own, ...servers];
  throw new ConfigError(
    `"${own.id}" is the id of both --own-server and a server in --server or HTTPKOM_LYSKOM_SERVERS.`,
  );
}

function checkTogether(
  { dataDir, keepSessions, keyFile, indexAs, servers, signUp }: Settings,
): void {
  if (!dataDir && signUp === "invite") throw new ConfigError("--sign-up invite needs --data-dir.");
  if (!dataDir && keepSessions) throw new ConfigError("--keep-sessions needs --data-dir.");
  if (keyFile && !keepSessions) throw new ConfigError("--key-file needs --keep-sessions.");
  if (keyFile && isInside(keyFile, dataDir!)) {
    throw new ConfigError(
      "--key-file may not be inside --data-dir, since a copy of the directory would then hold the key.",
    );
  }
  if (!dataDir && indexAs.length > 0) throw new ConfigError("--index-as needs --data-dir.");
  if (new Set(indexAs.map(({ server }) => server)).size < indexAs.length) {
    throw new ConfigError("--index-as names the same server twice.");
  }
  const stray = indexAs.find(({ server }) => !servers.some(({ id }) => id === server));
  if (stray) throw new ConfigError(`--index-as names "${stray.server}", which is no server's id.`);
}

/** Checks options that a program gave, and fills in the rest. */
export function settingsFromOptions(options: Partial<Record<SettingName, unknown>>): Settings {
  const given: Partial<Settings> = {};
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(SETTINGS, name)) throw new ConfigError(`There is no option "${name}".`);
    if (name.startsWith("ownServer")) {
      throw new ConfigError(`There is no option "${name}": only the command runs a server.`);
    }
    if (value !== undefined) Object.assign(given, checkSetting(name as SettingName, value, name));
  }
  if (!given.servers?.length) {
    throw new ConfigError("servers must name at least one LysKOM server.");
  }
  return withDefaults(given);
}
