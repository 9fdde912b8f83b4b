// A program that takes the gateway's arguments, and prints the flags for `deno run`, one to a line.

import { readCommandLine } from "../config/command_line.ts";
import { ConfigError } from "../config/errors.ts";
import { ENVIRONMENT_FLAG, permissionsFor, V8_FLAG } from "./permissions.ts";

function permissions(): string[] {
  try {
    const command = readCommandLine(Deno.args);
    return "print" in command ? [] : permissionsFor(command);
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    // Enough for the gateway to meet the same error, and report it.
    return ["--allow-read", ENVIRONMENT_FLAG];
  }
}

console.log([V8_FLAG, ...permissions()].join("\n"));
