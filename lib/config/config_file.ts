import { legacyHookDecode } from "@exodus/bytes/encoding-lite.js";
import { requireAllowed } from "../util/files.ts";
import { ConfigError, LineError, systemReason } from "./errors.ts";
import { keyMeantBy } from "./misspelling.ts";
import { readLiteral } from "./python_literals.ts";
import { statementsOf, type Token } from "./python_tokens.ts";
import { checkSetting, keyOf, SETTING_NAMES, type Settings } from "./settings.ts";

const NAMES_BY_KEY = new Map(SETTING_NAMES.map((name) => [keyOf(name), name]));

function isImportOrDocstring([first, ...rest]: Token[]): boolean {
  if (first.kind === "string") return rest.every((token) => token.kind === "string");
  return first.kind === "name" && (first.text === "import" || first.text === "from");
}

/** Bytes that are not UTF-8 decode to U+FFFD, and UTF-16 with no byte-order mark to NULs. */
function requireUtf8(tokens: Token[]): void {
  const damaged = tokens.find(({ text }) => text.includes("\ufffd") || text.includes("\0"));
  if (damaged) throw new LineError(damaged.line, "the file is not UTF-8 here; save it as UTF-8");
}

/** Is told, in one line, of something that does not stop the gateway. */
type Warn = (message: string) => void;

/** Reads httpkom's config file, which is Python assignments, without running it. */
export function parseConfig(saved: Uint8Array, path: string, warn?: Warn): Partial<Settings> {
  const settings: Partial<Settings> = {};
  try {
    for (const statement of statementsOf(legacyHookDecode(saved))) {
      if (isImportOrDocstring(statement)) continue;
      const [{ kind, text: key, line }, equals, ...value] = statement;
      if (kind !== "name" || equals?.kind !== "other" || equals.text !== "=") {
        requireUtf8(statement);
        throw new LineError(line, "expected KEY = value (the file is read, not run)");
      }
      // Without the prefix, a name in small letters may well be a variable of the file's own.
      const name = NAMES_BY_KEY.get(/^httpkom_/i.test(key) ? key.toUpperCase() : key);
      if (!name) {
        const meant = keyMeantBy(key);
        if (meant) warn?.(`${path}:${line}: ${key} is no setting. Did you mean ${meant}?`);
        continue;
      }
      requireUtf8(value);
      const literal = readLiteral(value, line);
      if (literal === null) delete settings[name];
      else Object.assign(settings, checkSetting(name, literal, `${path}:${line}: ${key}`));
    }
  } catch (error) {
    throw error instanceof LineError
      ? new ConfigError(`${path}:${error.line}: ${error.message}.`)
      : error;
  }
  return settings;
}

/** Reads the config file at `path`, and never prompts for permission. */
export function readConfigFile(path: string, warn?: Warn): Partial<Settings> {
  let saved: Uint8Array;
  try {
    requireAllowed("read", path);
    saved = Deno.readFileSync(path);
  } catch (error) {
    throw new ConfigError(`Cannot read ${path}: ${systemReason(error)}.`);
  }
  return parseConfig(saved, path, warn);
}
