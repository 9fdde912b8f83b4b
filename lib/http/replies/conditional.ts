import { allowsRange, fresh } from "fresh";
import { parse as parseRange } from "range-parser";
import { GatewayError } from "../../api/errors.ts";
import { digest } from "../../util/digest.ts";

const GZIP_SUFFIX = "-gzip";

/** The code of `range-parser` for a range that is well-formed but lies past the end. */
const UNSATISFIABLE = 2;

/** The entity tag of these bytes. */
export function tagOf(type: string, bytes: Uint8Array): string {
  return `"${digest(`${type}\n`, bytes)}"`;
}

/** The gzipped form is other bytes, so it needs another tag, or ranges of the two could be mixed. */
export function gzippedTag(tag: string): string {
  return `${tag.slice(0, -1)}${GZIP_SUFFIX}"`;
}

/** A reply with this tag, in the form that `fresh` reads. */
function tagged(tag: string): { getHeader(name: string): string | undefined } {
  return { getHeader: (name) => name === "etag" ? tag : undefined };
}

/** The tag of the copy that the client has, if that is still good. */
export function freshCopy({ headers }: Request, tag: string): string | undefined {
  const conditions = { "if-none-match": headers.get("if-none-match") };
  return [tag, gzippedTag(tag)].find((candidate) => fresh(conditions, tagged(candidate)));
}

/** The first and last byte that are asked for. Several ranges get the whole, as HTTP allows. */
export function rangeOf(
  { method, headers }: Request,
  tag: string,
  size: number,
): { start: number; end: number } | undefined {
  if (method !== "GET") return undefined;
  if (!allowsRange({ "if-range": headers.get("if-range") }, tagged(tag))) return undefined;
  const { code, type, ranges } = parseRange(size, headers.get("range") ?? "");
  if (type !== "bytes") return undefined;
  if (code === UNSATISFIABLE && ranges.length === 0) {
    const headers = { "content-range": `bytes */${size}` };
    throw new GatewayError("bad-range", `Invalid "Range": the content has ${size} bytes.`, {
      headers,
    });
  }
  return code === 0 && ranges.length === 1 ? ranges[0] : undefined;
}
