import { parseArgs, type ParseArgsConfig } from "node:util";
import { VERSION } from "../version.ts";
import { readConfigFile } from "./config_file.ts";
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

const CONFIG_VARIABLE = "HTTPKOM_SETTINGS";

/** What the command line asks for: to print something, or to run. */
export type Command = { print: string } | { settings: Settings; warnings: string[] };

function helpText(): string {
  const rows = [
    ["--config FILE", `httpkom's config file, or set ${CONFIG_VARIABLE}. Flags win over it`],
    ...SETTING_NAMES.map((name) => {
      const { argument, help, default: fallback } = SETTINGS[name];
      const shown = argument && String(fallback ?? "");
      return [`--${flagOf(name)} ${argument ?? ""}`, shown ? `${help} (${shown})` : help];
    }),
    ["--help", "Show this"],
    ["--version", "Show the version"],
  ];
  const width = Math.max(...rows.map(([flag]) => flag.length));
  return [
    "httpkom-deno, an HTTP gateway to LysKOM.",
    "",
    "Usage: httpkom --server ID=HOST[:PORT] [flags]",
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
    config: { type: "string" },
    help: { type: "boolean", short: "h" },
    version: { type: "boolean" },
  });
  if (flags.help) return { print: helpText() };
  if (flags.version) return { print: `httpkom-deno ${VERSION}` };

  const path = flags.config as string | undefined ?? readVariable(CONFIG_VARIABLE);
  const warnings: string[] = [];
  const fromFile = path ? readConfigFile(path, (warning) => warnings.push(warning)) : {};
  try {
    return { settings: combine(fromFile, flags), warnings };
  } catch (error) {
    // A misspelt key may be why something is missing.
    throw error instanceof ConfigError
      ? new ConfigError([error.message, ...warnings].join(" "))
      : error;
  }
}

function combine(fromFile: Partial<Settings>, flags: Record<string, unknown>): Settings {
  const given = { ...fromFile };
  if (flags.debug) delete given.logLevel;
  for (const name of SETTING_NAMES) {
    const value = flags[flagOf(name)];
    if (value !== undefined) Object.assign(given, checkSetting(name, value, `--${flagOf(name)}`));
  }
  if (!given.servers?.length) {
    throw new ConfigError(
      "No LysKOM server is configured. Name one with --server kom=HOST[:PORT], or with " +
        `HTTPKOM_LYSKOM_SERVERS in a file given by --config (or by ${CONFIG_VARIABLE}, with --allow-env).`,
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
