import { parseArgs, type ParseArgsConfig } from "node:util";
import { VERSION } from "../version.ts";
import { readConfigFile } from "./config_file.ts";
import { withCredentials } from "./credentials.ts";
import { readVariable } from "./environment.ts";
import { ConfigError } from "./errors.ts";
import {
  checkSetting,
  flagOf,
  SETTING_NAMES,
  SETTINGS,
  type Settings,
  withDefaults,
} from "./settings.ts";

/** Names the config file, if `--config` does not. */
export const CONFIG_VARIABLE = "HTTPKOM_SETTINGS";

/** What the command can do in place of serving. Each is a flag. */
const ACTIONS = {
  "check": "Try the settings, change nothing, and exit 1 if anything fails",
  "end-kept-sessions": "End every kept session. The gateway must be stopped",
  "admin-link": "Print a link whose person becomes an administrator of the own server",
  "backup": "Write the own server's database to this .tar.gz, also while it runs",
  "restore": "Fill an empty --data-dir from this backup",
};

/** The actions that take a file. */
const FILE_ACTIONS: readonly string[] = ["backup", "restore"];

/** What to do, and with which settings. */
export interface Job {
  action: "serve" | keyof typeof ACTIONS;
  /** The action's file, if it takes one. */
  file?: string;
  settings: Settings;
  configFile?: string;
  warnings: string[];
}

/** What the command line asks for: to print something, or to run. */
export type Command = { print: string } | Job;

/** Every flag with its argument, and what it means. */
export function flagDescriptions(): [flag: string, meaning: string][] {
  return [
    ["--config FILE", `httpkom's config file, or set ${CONFIG_VARIABLE}. Flags win over it`],
    ...SETTING_NAMES.map((name): [string, string] => {
      const { argument, help, default: fallback } = SETTINGS[name];
      const shown = argument && String(fallback ?? "");
      return [`--${flagOf(name)} ${argument ?? ""}`.trim(), shown ? `${help} (${shown})` : help];
    }),
    ...Object.entries(ACTIONS).map(([flag, help]): [string, string] => [
      FILE_ACTIONS.includes(flag) ? `--${flag} FILE` : `--${flag}`,
      help,
    ]),
    ["--help", "Show this"],
    ["--version", "Show the version"],
  ];
}

function helpText(): string {
  const rows = flagDescriptions();
  const width = Math.max(...rows.map(([flag]) => flag.length));
  return [
    "httpkom-deno, an HTTP gateway to LysKOM.",
    "",
    "Usage: httpkom --server ID=HOST[:PORT] [flags]",
    "       httpkom --own-server ID --data-dir DIR [flags]",
    "",
    ...rows.map(([flag, help]) => `  ${flag.padEnd(width)}  ${help}`),
  ].join("\n");
}

/** Parses flags, and reports a bad one in one line. */
export function parseFlags(
  args: string[],
  options: NonNullable<ParseArgsConfig["options"]>,
): Record<string, unknown> {
  try {
    return parseArgs({ args, options }).values;
  } catch (error) {
    throw new ConfigError(`${(error as Error).message.split(/\.\s/)[0]}. See --help.`);
  }
}

/** Reads the flags, and the config file if there is one. Throws a `ConfigError`. */
export function readCommandLine(args: string[]): Command {
  const flags = parseFlags(args, {
    ...Object.fromEntries(SETTING_NAMES.map((name) => {
      const { argument, repeatable = false } = SETTINGS[name];
      return [flagOf(name), { type: argument ? "string" : "boolean", multiple: repeatable }];
    })),
    ...Object.fromEntries(
      Object.keys(ACTIONS).map((
        flag,
      ) => [flag, { type: FILE_ACTIONS.includes(flag) ? "string" : "boolean" }]),
    ),
    config: { type: "string" },
    help: { type: "boolean", short: "h" },
    version: { type: "boolean" },
  });
  if (flags.help) return { print: helpText() };
  if (flags.version) return { print: `httpkom-deno ${VERSION}` };
  const actions = Object.keys(ACTIONS).filter((flag) => flag in flags) as Job["action"][];
  if (actions.length > 1) throw new ConfigError(`Give only one of --${actions.join(" and --")}.`);
  const [action = "serve"] = actions;
  const file = FILE_ACTIONS.includes(action) ? flags[action] as string : undefined;
  if (file === "") throw new ConfigError(`--${action} needs the name of a file.`);

  const path = flags.config as string | undefined ?? readVariable(CONFIG_VARIABLE);
  const warnings: string[] = [];
  const fromFile = path ? readConfigFile(path, (warning) => warnings.push(warning)) : {};
  try {
    const settings = withCredentials(combine(action, fromFile, flags));
    return { action, ...file && { file }, settings, configFile: path || undefined, warnings };
  } catch (error) {
    // A misspelt key may be why something is missing.
    throw error instanceof ConfigError
      ? new ConfigError([error.message, ...warnings].join(" "))
      : error;
  }
}

function combine(
  action: Job["action"],
  fromFile: Partial<Settings>,
  flags: Record<string, unknown>,
): Settings {
  const given = { ...fromFile };
  if (flags.debug) delete given.logLevel;
  for (const name of SETTING_NAMES) {
    const value = flags[flagOf(name)];
    if (value !== undefined) Object.assign(given, checkSetting(name, value, `--${flagOf(name)}`));
  }
  if (action === "end-kept-sessions" || FILE_ACTIONS.includes(action)) {
    if (!given.dataDir) throw new ConfigError(`--${action} needs --data-dir.`);
  } else if (action === "admin-link" && !given.ownServer) {
    throw new ConfigError("--admin-link needs --own-server, or HTTPKOM_OWN_SERVER.");
  } else if (!given.servers?.length && !given.ownServer) {
    throw new ConfigError(
      "No LysKOM server is configured. Name one with --server kom=HOST[:PORT], or with " +
        `HTTPKOM_LYSKOM_SERVERS in a file given by --config (or by ${CONFIG_VARIABLE}, with --allow-env). ` +
        "To start a new one, give --own-server kom --data-dir DIR.",
    );
  }
  const settings = withDefaults(given);
  if (
    !settings.disableWebsocket && settings.port !== 0 && settings.port === settings.websocketPort
  ) {
    throw new ConfigError("--websocket-port must differ from --port.");
  }
  return settings;
}
