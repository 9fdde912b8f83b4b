import { createHash } from "node:crypto";

/** The first 128 bits of the SHA-256 of these parts, joined, in base64url. */
export function digest(...parts: (string | Uint8Array)[]): string {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(part);
  return hash.digest().toString("base64url", 0, 16);
}
