import { createHash } from "node:crypto";
import { BadRangeError } from "../errors.ts";

const GZIP_SUFFIX = "-gzip";

/** The entity tag of these bytes. */
export function tagOf(type: string, bytes: Uint8Array): string {
  return `"${
    createHash("sha256").update(`${type}\n`).update(bytes).digest("base64url").slice(0, 22)
  }"`;
}

/** The gzipped form is other bytes, so it needs another tag, or ranges of the two could be mixed. */
export function gzippedTag(tag: string): string {
  return `${tag.slice(0, -1)}${GZIP_SUFFIX}"`;
}

/** The tag of the copy that the client has, if that is still good. */
export function freshCopy({ headers }: Request, tag: string): string | undefined {
  const given = headers.get("if-none-match")?.split(",").map((item) =>
    item.trim().replace(/^W\//, "")
  );
  return given?.includes("*")
    ? tag
    : given?.find((item) => item === tag || item === gzippedTag(tag));
}

/** The stretch that is asked for. Anything but one range of bytes gets the whole, as HTTP allows. */
export function rangeOf(
  { method, headers }: Request,
  tag: string,
  size: number,
): { start: number; end: number } | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(headers.get("range") ?? "") ?? [];
  if (method !== "GET" || !first && !last || (headers.get("if-range") ?? tag) !== tag) {
    return undefined;
  }
  if (first && last && Number(first) > Number(last)) return undefined;
  const start = first ? Number(first) : Math.max(size - Number(last), 0);
  if (start >= size) throw new BadRangeError(size);
  return { start, end: first && last ? Math.min(Number(last) + 1, size) : size };
}
