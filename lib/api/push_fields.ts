// A browser's push subscription.

import { Buffer } from "node:buffer";
import { createECDH } from "node:crypto";
import * as z from "zod";
import { list } from "./fields.ts";

/** What a subscription can be about. */
const PUSH_TOPICS = ["messages", "letters", "comments"] as const;

/** Takes base64 of either alphabet, with or without padding, and gives base64url. */
function key(
  example: string,
  isValid: (bytes: Buffer) => boolean,
  form: string,
): z.ZodType<string> {
  const isKey = (text: string): boolean =>
    /^[\w+/-]+={0,2}$/.test(text) && isValid(Buffer.from(text, "base64"));
  return z.string().max(128).trim().refine(isKey, `must be ${form}, in base64url`)
    .overwrite((text) => Buffer.from(text, "base64").toString("base64url"))
    .meta({ examples: [example] });
}

function isPublicKey(bytes: Buffer): boolean {
  if (bytes.length !== 65 || bytes[0] !== 4) return false;
  const ours = createECDH("prime256v1");
  ours.generateKeys();
  try {
    return ours.computeSecret(bytes).length > 0;
  } catch {
    return false;
  }
}

export const PushSubscriptionBody = z.object({
  endpoint: z.string().max(4096).trim().refine((url) => URL.canParse(url), "must be a URL")
    .meta({ examples: ["https://push.example.org/send/d61c5u"] }),
  keys: z.object({
    p256dh: key(
      "BGsX0fLhLEJH-Lzm5WOkQPJ3A32BLeszoPShOUXYmMKWT-NC4v4af5uO5-tKfA-eFivOM1drMV7Oy7ZAaDe_UfU",
      isPublicKey,
      "an uncompressed P-256 public key",
    ),
    auth: key("AAECAwQFBgcICQoLDA0ODw", (bytes) => bytes.length === 16, "16 bytes"),
  }),
  about: list(z.enum(PUSH_TOPICS), 16).default([...PUSH_TOPICS]),
});

export type PushSubscriptionBody = z.infer<typeof PushSubscriptionBody>;
