// A new LysKOM database has one person, the administrator, whose password anyone can look up.

import { GatewayError } from "../api/errors.ts";

const ADMINISTRATOR = 5;
const FACTORY_PASSWORD = "gazonk";

/** What lyskomd compares: the first 8 characters before any NUL, at 7 bits each, padded with zeros. */
function significantPart(password: string): string {
  const characters = [...password.split("\0")[0].slice(0, 8).padEnd(8, "\0")];
  return String.fromCharCode(...characters.map((character) => character.charCodeAt(0) & 0x7f));
}

/** Whether this is the administrator, with anything that lyskomd takes for the factory password. */
export function isFactoryLogin(persNo: number, password: string): boolean {
  return persNo === ADMINISTRATOR &&
    significantPart(password) === significantPart(FACTORY_PASSWORD);
}

/** The answer to a client that is not on loopback. */
export class FactoryPasswordError extends GatewayError {
  constructor() {
    super(
      "factory-password",
      "The administrator's factory password works only on the gateway's own machine. Log in " +
        "there, at 127.0.0.1 and not through a proxy, and change it in the web client or with " +
        "POST /{server}/persons/current/set-passwd.",
    );
  }
}
