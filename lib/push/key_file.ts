import { Buffer } from "node:buffer";
import { createECDH, hkdfSync, randomBytes } from "node:crypto";
import { ConfigError, systemReason } from "../config/errors.ts";
import { Seal } from "../storage/seal.ts";
import { requireAllowed } from "../util/files.ts";

const SECRET_BYTES = 32;

/** What follows from the key file. */
export interface PushKeys {
  /** The VAPID pair that signs requests to the push services, in base64url. */
  publicKey: string;
  privateKey: string;
  /** Seals the subscriptions, with their sessions' connection ids. */
  seal: Seal;
}

function refusal(path: string, cause: string): ConfigError {
  return new ConfigError(`Cannot use the key file ${path}: ${cause}.`);
}

function keysFrom(secret: string): PushKeys {
  const privateKey = Buffer.from(hkdfSync("sha256", secret, "", "httpkom-deno vapid", 32));
  const pair = createECDH("prime256v1");
  pair.setPrivateKey(privateKey);
  return {
    publicKey: pair.getPublicKey().toString("base64url"),
    privateKey: privateKey.toString("base64url"),
    seal: new Seal(secret),
  };
}

/** Reads a key file, and changes nothing. Gives `undefined` if it is missing. Throws a `ConfigError`. */
export function readKeyFile(path: string): PushKeys | undefined {
  let secret: string;
  try {
    requireAllowed("read", path);
    secret = Deno.readTextFileSync(path).trim();
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw refusal(path, systemReason(error));
  }
  if (!/^[\w+/-]{43,}={0,2}$/.test(secret)) {
    throw refusal(path, "it must hold 32 random bytes in base64. Delete it to have a new one made");
  }
  return keysFrom(secret);
}

/** Reads a key file, or makes one for its owner alone. Throws a `ConfigError`. */
export function readOrMakeKeyFile(path: string): PushKeys {
  const keys = readKeyFile(path);
  if (keys) return keys;
  const secret = randomBytes(SECRET_BYTES).toString("base64");
  try {
    requireAllowed("write", path);
    using file = Deno.openSync(path, { createNew: true, write: true, mode: 0o600 });
    try {
      file.writeSync(Buffer.from(`${secret}\n`));
      file.syncSync();
    } catch (error) {
      // An empty file would stop every later start.
      Deno.removeSync(path);
      throw error;
    }
  } catch (error) {
    throw refusal(path, systemReason(error));
  }
  return keysFrom(secret);
}
