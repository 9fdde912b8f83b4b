import type { Settings } from "../config/settings.ts";

const ALLOWED_HEADERS = [
  "Origin",
  "Accept",
  "Content-Type",
  "X-Requested-With",
  "Cache-Control",
  "Httpkom-Connection",
  "Last-Event-ID",
  "Idempotency-Key",
  "If-Match",
  "If-None-Match",
  "If-Range",
  "Range",
  "Httpkom-Privileges",
];

const EXPOSED_HEADERS = [
  "Httpkom-Connection",
  "Cache-Control",
  "Location",
  "Retry-After",
  "ETag",
  "Content-Disposition",
  "Content-Range",
  "Accept-Ranges",
];

function listed(...names: string[]): string {
  return [...new Map(names.map((name) => [name.toLowerCase(), name])).values()].join(", ");
}

/** The headers that let pages from other origins use the gateway. */
export class Cors {
  readonly #origins: Set<string>;
  readonly #exposed: string;
  readonly #preflight: Record<string, string>;

  constructor(settings: Settings) {
    this.#origins = new Set(settings.allowedOrigins);
    this.#exposed = listed(...EXPOSED_HEADERS, ...settings.corsExposeHeaders);
    this.#preflight = {
      "access-control-allow-headers": listed(...ALLOWED_HEADERS, ...settings.corsAllowHeaders),
      "access-control-allow-methods": listed(...settings.corsAllowMethods).toUpperCase(),
      "access-control-max-age": String(settings.corsMaxAge),
    };
  }

  /** Adds what the reply to this request needs. */
  addHeaders(request: Request, headers: Record<string, string>): void {
    const anyOrigin = this.#origins.has("*");
    if (!anyOrigin) headers["vary"] = "Origin";
    // `has` would make Deno copy every header.
    const stated = request.headers.get("origin");
    const origin = anyOrigin ? "*" : stated;
    if (origin === null || !this.#origins.has(origin)) return;
    headers["access-control-allow-origin"] = origin;
    // A browser names its origin whenever it needs this, which is long.
    if (stated !== null) headers["access-control-expose-headers"] = this.#exposed;
    if (request.method === "OPTIONS") Object.assign(headers, this.#preflight);
  }
}
