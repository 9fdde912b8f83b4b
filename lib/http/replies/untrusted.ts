// Content that any user may have written, and that a browser may open as a page.

import { decodeLatin1 } from "../../util/latin1.ts";
import { Content } from "./content.ts";
import { addVary } from "./vary.ts";

const POLICY = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; " +
  "font-src data:; base-uri 'none'; form-action 'none'";

/** Chromium connects to the site that one of these names, even if the policy forbids loading it. */
const CONNECTING_TAG = /<(\/?)(link|i?frame)/gi;

/** XML can also spell such a tag with a prefix, with an entity, or in another encoding. */
// deno-lint-ignore no-control-regex
const MAY_CONNECT = /[<:](link|i?frame)[\s/>]|<!entity|[\0\x1b]/i;

/**
 * A reply that runs nothing, loads nothing and reports to nobody. A program gets the content as it
 * is. A browser that opens it gets HTML with the connecting tags renamed, and such XML as plain text.
 */
export function untrustedContent(
  request: Request,
  headers: Record<string, string>,
  type: string,
  body: string | Uint8Array,
): Content {
  const isXml = /[/+](xml|xsl)$/.test(type);
  // A browser plays a sound or a film by loading it into a page of its own making.
  const isMedia = !isXml && /^(audio|video)\//.test(type);
  headers["content-security-policy"] = isMedia ? `${POLICY}; media-src 'self'` : POLICY;
  // The URL may hold the connection id.
  headers["referrer-policy"] = "no-referrer";
  headers["x-dns-prefetch-control"] = "off";
  if (isXml || type === "text/html") addVary(headers, "Accept");

  const isOpened = request.headers.get("accept")?.includes("text/html");
  if (typeof body !== "string") {
    const isUnsafe = isOpened && isXml && MAY_CONNECT.test(decodeLatin1(body));
    return new Content(isUnsafe ? "text/plain" : type, body);
  }
  const isUnsafe = isOpened && isXml && MAY_CONNECT.test(body);
  const text = isOpened && type === "text/html" ? body.replace(CONNECTING_TAG, "<$1x-$2") : body;
  return new Content(`${isUnsafe ? "text/plain" : type}; charset=utf-8`, text);
}
