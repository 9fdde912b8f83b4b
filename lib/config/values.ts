// The kinds of value that settings take. Each accepts a flag's string as well as a typed value.

import ipaddr from "ipaddr.js";
import { domainToASCII } from "node:url";
import * as z from "zod";
import { LOG_LEVELS } from "../observe/log.ts";

const DEFAULT_LYSKOM_PORT = 4894;
const LONGEST_TIME = 366 * 24 * 3600;
const SIZE_UNITS: Record<string, number> = { k: 2 ** 10, m: 2 ** 20, g: 2 ** 30 };

function toNumber(value: unknown): unknown {
  return typeof value === "string" && /^\s*\d+(\.\d+)?\s*$/.test(value) ? Number(value) : value;
}

/** A whole number in a range. */
export function whole(min: number, max: number = 2 ** 31 - 1): z.ZodType<number> {
  const error = `must be a whole number from ${min} to ${max}`;
  return z.preprocess(toNumber, z.int({ error }).min(min, error).max(max, error));
}

const secondsError = `must be a number of seconds above 0, and at most ${LONGEST_TIME}`;

export const seconds: z.ZodType<number> = z.preprocess(
  toNumber,
  z.number({ error: secondsError }).positive(secondsError).max(LONGEST_TIME, secondsError),
);

/** A number of bytes, perhaps with a unit as in `2MiB`. */
export function size(min: number): z.ZodType<number> {
  return z.preprocess((value) => {
    const match = typeof value === "string" && /^\s*(\d+)\s*([kmg])(i?b)?\s*$/i.exec(value);
    return match ? Number(match[1]) * SIZE_UNITS[match[2].toLowerCase()] : value;
  }, whole(min));
}

export const text: z.ZodType<string> = z.string({ error: "must be a string" }).trim().min(
  1,
  "must not be empty",
);

export const host: z.ZodType<string> = z.string({ error: "must be a host name or an address" })
  .trim()
  .regex(
    /^([\p{L}\p{N}_.-]+|\[?[\da-f]*:[\da-f:.]*:[\da-f.]*\]?|\[?::\]?)$/iu,
    "must be a host name or an address",
  )
  // Deno connects only to names in ASCII.
  .transform((name) =>
    /^\p{ASCII}+$/u.test(name) ? name.replace(/[[\]]/g, "") : domainToASCII(name)
  )
  .refine((name) => name !== "", "must be a host name or an address");

export const basePath: z.ZodType<string> = z.string({ error: "must be a path" })
  .transform((path) => `/${path.trim()}`.replace(/\/+/g, "/").replace(/\/$/, ""))
  .refine((path) => /^(\/[\w~-][\w.~-]*)*$/.test(path), "must be a plain path such as /httpkom");

function listOf(item: z.ZodType<string>): z.ZodType<string[]> {
  const split = (value: unknown): unknown[] =>
    typeof value === "string"
      ? value.split(",").map((part) => part.trim()).filter(Boolean)
      : [value];
  return z.preprocess((value) => [value].flat().flatMap(split), z.array(item));
}

const tokenError = "must be a list of header or method names";

export const tokens: z.ZodType<string[]> = listOf(
  z.string({ error: tokenError }).regex(/^[\w*-]+$/, tokenError),
);

const originError = "must be * or a list of origins such as https://kom.example.org";

export const origins: z.ZodType<string[]> = listOf(
  z.string({ error: originError })
    .regex(/^(\*|null|[a-z][a-z\d+.-]*:\/\/[^\s/]+\/?)$/i, originError)
    // A browser sends an origin in lower case, with no slash and no default port.
    .transform((origin) =>
      /^https?:/i.test(origin) && URL.canParse(origin)
        ? new URL(origin).origin
        : origin.replace(/\/$/, "")
    ),
);

const webOriginError = "must be a list of origins such as https://push.example.org";

/** HTTP or HTTPS origins, as `URL.origin` writes them. */
export const webOrigins: z.ZodType<string[]> = listOf(
  z.string({ error: webOriginError })
    .refine((url) => /^https?:\/\/[^\s/?#@*]+\/?$/i.test(url) && URL.canParse(url), webOriginError)
    .transform((url) => new URL(url).origin),
);

const networkError = "must be a list of networks such as 192.0.2.0/24 or 2001:db8::/32";

/** Networks as `address/bits`. A bare address is a network of one. */
export const networks: z.ZodType<string[]> = listOf(
  z.string({ error: networkError })
    .transform((given) =>
      given.includes("/") ? given : `${given}/${given.includes(":") ? 128 : 32}`
    )
    // The short and octal forms of IPv4 are refused, since 10.1/16 would mean 10.0.0.1/16.
    .refine(
      (cidr) => ipaddr.IPv4.isValidCIDRFourPartDecimal(cidr) || ipaddr.IPv6.isValidCIDR(cidr),
      networkError,
    ),
);

const LEVEL_NAMES: Record<string, string> = {
  notset: "debug",
  warn: "warning",
  critical: "error",
  fatal: "error",
};

export const logLevel: z.ZodType<typeof LOG_LEVELS[number]> = z.preprocess((value) => {
  // Python numbers its levels in tens, from DEBUG at 10.
  if (typeof value === "number") {
    return LOG_LEVELS[Math.min(Math.max(Math.ceil(value / 10) - 1, 0), 3)];
  }
  const name = String(value).trim().toLowerCase().replace(/^logging\./, "");
  return LEVEL_NAMES[name] ?? name;
}, z.enum(LOG_LEVELS, { error: `must be one of ${LOG_LEVELS.join(", ")}` }));

/** A LysKOM server that clients may connect to. */
export interface ServerSettings {
  /** What stands first in its paths. */
  id: string;
  /** What clients show. */
  name: string;
  host: string;
  port: number;
}

/** Takes `id=host[:port]` from a flag, and `(id, name, host, port)` from a file. */
function toServer(value: unknown): unknown {
  if (Array.isArray(value) && value.length === 4) {
    const [id, name, host, port] = value;
    return { id, name, host, port };
  }
  const [, id, address] = (typeof value === "string" && /^([^=]*)=(.*)$/.exec(value)) || [];
  if (id === undefined) return value;
  const [, host = address, port] = /^(\[.*\]|[^:]*):([^:]*)$/.exec(address.trim()) ?? [];
  return { id: id.trim(), host, port };
}

const idError = "must be letters, digits, dots, dashes or underscores";

const serverFields = {
  id: z.string({ error: idError }).normalize().regex(/^(?!\.+$)[\p{L}\p{N}_.~-]+$/u, idError),
  name: z.string({ error: "must be a string" }).normalize().optional(),
};

function namedServer(
  { id, name = id, host, port }: Omit<ServerSettings, "name"> & { name?: string },
): ServerSettings {
  return { id, name, host, port };
}

const server = z.preprocess(
  toServer,
  z.object({
    ...serverFields,
    host,
    port: whole(1, 65535).default(DEFAULT_LYSKOM_PORT),
  }, { error: "must be id=host[:port], or in a file a list of (id, name, host, port)" }),
).transform(namedServer);

export const servers: z.ZodType<ServerSettings[]> = z.array(server, {
  error: "must be a list of servers",
})
  .refine(
    (list) => new Set(list.map(({ id }) => id)).size === list.length,
    "has the same id twice",
  );

/** Takes `id` and `(id, name)` too, which listen on loopback. */
function toOwnServer(value: unknown): unknown {
  const isShort = typeof value === "string"
    ? !value.includes("=")
    : Array.isArray(value) && [1, 2].includes(value.length);
  if (!isShort) return toServer(value);
  const [id, name] = [value].flat();
  return { id: typeof id === "string" ? id.trim() : id, name, host: "127.0.0.1", port: 0 };
}

/** The server that the gateway runs itself. Its port is 0 if any will do. */
export const ownServer: z.ZodType<ServerSettings> = z.preprocess(
  toOwnServer,
  z.object({
    ...serverFields,
    host: host.transform((name) => name === "localhost" ? "127.0.0.1" : name).refine(
      (name) => ipaddr.IPv4.isValidFourPartDecimal(name) || ipaddr.IPv6.isValid(name),
      "must be an address of this machine, or 0.0.0.0 for all",
    ),
    port: whole(0, 65535).default(DEFAULT_LYSKOM_PORT),
  }, { error: "must be id or id=host:port, or in a file (id, name) or (id, name, host, port)" }),
).transform(namedServer);

/** Whom to index a server as. */
export interface IndexerSettings {
  /** The server's id. */
  server: string;
  /** A name, which may be abbreviated, or a number. */
  person: string;
  passwordFile: string;
}

/** Takes `server=person:file` from a flag or a file, and `(server, person, file)` from a file. */
function toIndexer(value: unknown): unknown {
  const parts = typeof value === "string" ? /^([^=]*)=(.*):([^:]*)$/.exec(value)?.slice(1) : value;
  if (!Array.isArray(parts) || parts.length !== 3) return value;
  const [server, person, passwordFile] = parts;
  return { server, person, passwordFile };
}

const name = z.preprocess((value) => typeof value === "number" ? String(value) : value, text)
  .transform((given) => given.normalize());

export const indexers: z.ZodType<IndexerSettings[]> = z.preprocess(
  (value) => typeof value === "string" ? [value] : value,
  z.array(
    z.preprocess(
      toIndexer,
      z.object({ server: name, person: name, passwordFile: text }, {
        error: "must be SERVER=PERSON:PASSWORD_FILE",
      }),
    ),
    { error: "must be a list of SERVER=PERSON:PASSWORD_FILE" },
  ),
);

/** One of a few words, in any case. */
export function choice<const Word extends string>(...words: Word[]): z.ZodType<Word> {
  const error = `must be ${words.slice(0, -1).join(", ")} or ${words.at(-1)}`;
  return z.preprocess((value) => String(value).trim().toLowerCase(), z.enum(words, error));
}
