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
