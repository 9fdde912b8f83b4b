import { randomInt } from "node:crypto";
import { GatewayError } from "../api/errors.ts";

/** The one person in a new LysKOM database, whose password anyone can look up. */
export const FACTORY_ADMINISTRATOR = { pers_no: 5, passwd: "gazonk" };

/** Only 8 characters count, so each is any of the 94 printable ones. */
export function randomPassword(): string {
  return String.fromCharCode(...Array.from({ length: 8 }, () => randomInt(33, 127)));
}

/** What lyskomd compares: the first 8 characters before any NUL, at 7 bits each, padded with zeros. */
function significantPart(password: string): string {
  const characters = [...password.split("\0")[0].slice(0, 8).padEnd(8, "\0")];
  return String.fromCharCode(...characters.map((character) => character.charCodeAt(0) & 0x7f));
}

/** Whether this is the administrator, with anything that lyskomd takes for the factory password. */
export function isFactoryLogin(persNo: number, password: string): boolean {
  return persNo === FACTORY_ADMINISTRATOR.pers_no &&
    significantPart(password) === significantPart(FACTORY_ADMINISTRATOR.passwd);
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
