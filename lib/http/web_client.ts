// The web client's files. They are built beforehand, since a gateway may run no bundler.

import { Buffer } from "node:buffer";
// @ts-types="@types/negotiator"
import Negotiator from "negotiator";
import type { Settings } from "../config/settings.ts";
import { VERSION } from "../version.ts";
import { NoRouteError } from "./errors.ts";
import type { Asset } from "./replies/content.ts";
import { addVary } from "./replies/vary.ts";
import type { Services } from "./services.ts";

/** What `deno task web` makes. */
export interface BuiltApp {
  /** A hash of the files. */
  build: string;
  /** Each file's text, or for a PNG its bytes in base64. */
  files: Record<string, string>;
}

const TYPES: Record<string, string> = {
  css: "text/css; charset=utf-8",
  html: "text/html; charset=utf-8",
  js: "text/javascript; charset=utf-8",
  png: "image/png",
  svg: "image/svg+xml",
  webmanifest: "application/manifest+json",
};

export const APP_MEDIA_TYPES: string[] = Object.values(TYPES).map((type) => type.split(";")[0]);

/** No inline script or style, and nothing from another origin. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' blob:",
  "connect-src 'self'",
  "manifest-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join("; ");

const escapeHtml = (text: string): string =>
  text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** Fills in `{{server}}` and `{{version}}`, in the page and the manifest. */
function contentOf(name: string, app: BuiltApp, server: string): string | Uint8Array {
  const text = app.files[name];
  if (name.endsWith(".png")) return Buffer.from(text, "base64");
  const values: Record<string, string> = { server, version: VERSION };
  return text.replace(
    /\{\{ ?(server|version) ?\}\}/g,
    (_, key) =>
      name.endsWith(".html") ? escapeHtml(values[key]) : JSON.stringify(values[key]).slice(1, -1),
  );
}

interface AppRequest extends Pick<Services, "settings" | "assets"> {
  request: Request;
  upstream: { server: { id: string; name: string } };
  replyHeaders: Record<string, string>;
}

/** One of the web client's files, as one server's members get it. */
export async function serveAppFile(context: AppRequest, name: string): Promise<Asset> {
  const { settings, assets, request, upstream: { server }, replyHeaders } = context;
  if (settings.disableApp) throw new NoRouteError("The web client is turned off (--disable-app).");
  const app: BuiltApp = (await import("../../web/generated/files.json", { with: { type: "json" } }))
    .default;
  if (!Object.hasOwn(app.files, name)) throw new NoRouteError("No such server or path.");
  // Scripts and the style are named by their build, so those addresses never change content.
  const isFinal = request.url.endsWith(`?v=${app.build}`) || name.includes(app.build);
  Object.assign(replyHeaders, {
    "cache-control": isFinal ? "public, max-age=31536000, immutable" : "public, no-cache",
    "content-security-policy": POLICY,
    "referrer-policy": "no-referrer",
  });
  const type = TYPES[name.slice(name.lastIndexOf(".") + 1)];
  return assets.get(`app/${server.id}/${name}`, type, () => contentOf(name, app, server.name));
}

/** Sends a browser that asks for `/` to the first server's client. Anything else gets `undefined`. */
export function redirectToApp(
  { disableApp, servers }: Settings,
  request: Request,
  replyHeaders: Record<string, string>,
): Response | undefined {
  if (disableApp) return undefined;
  addVary(replyHeaders, "Accept");
  const accept = request.headers.get("accept") ?? "";
  if (!new Negotiator({ headers: { accept } }).mediaTypes().includes("text/html")) return undefined;
  // Relative, so that it holds behind a proxy that strips its prefix.
  const location = `./${encodeURIComponent(servers[0].id)}/app/`;
  return new Response(null, { status: 302, headers: { ...replyHeaders, location } });
}
