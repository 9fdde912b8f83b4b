/** A setting is wrong. The message is one line that says where and why. */
export class ConfigError extends Error {
  override readonly name = "ConfigError";

  constructor(message: string) {
    super(message.replace(/\p{Cc}+/gu, " "));
  }
}

/** Something at a line of a config file cannot be read. */
export class LineError extends Error {
  override readonly name = "LineError";

  constructor(readonly line: number, message: string) {
    super(message);
  }
}

/** The system's words for why something failed, without the error number that Deno adds. */
export function systemReason(error: unknown): string {
  return (error as Error).message.replace(/ \(os error.*/s, "");
}
