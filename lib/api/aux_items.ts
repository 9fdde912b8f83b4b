import type { ApiAuxItem } from "./shapes/common.ts";

/** The tags of the specification, and komfeeder's. */
export const AUX_TAGS = {
  "content-type": 1,
  "fast-reply": 2,
  "cross-reference": 3,
  "no-comments": 4,
  "personal-comment": 5,
  "request-confirmation": 6,
  "read-confirm": 7,
  "redirect": 8,
  "x-face": 9,
  "alternate-name": 10,
  "pgp-signature": 11,
  "pgp-public-key": 12,
  "e-mail-address": 13,
  "faq-text": 14,
  "creating-software": 15,
  "mx-author": 16,
  "mx-from": 17,
  "mx-reply-to": 18,
  "mx-to": 19,
  "mx-cc": 20,
  "mx-date": 21,
  "mx-message-id": 22,
  "mx-in-reply-to": 23,
  "mx-misc": 24,
  "mx-allow-filter": 25,
  "mx-reject-forward": 26,
  "notify-comments": 27,
  "faq-for-conf": 28,
  "recommended-conf": 29,
  "allowed-content-type": 30,
  "canonical-name": 31,
  "mx-list-name": 32,
  "send-comments-to": 33,
  "world-readable": 34,
  "mx-refuse-import": 35,
  "mx-mime-belongs-to": 10100,
  "mx-mime-part-in": 10101,
  "mx-mime-misc": 10102,
  "mx-envelope-sender": 10103,
  "mx-mime-file-name": 10104,
  "komfeeder-url": 10401,
  "komfeeder-title": 10402,
  "komfeeder-author": 10403,
  "komfeeder-date": 10404,
} as const;

/** The most items that a new text can be given. */
export const MAX_AUX_ITEMS = 1024;

/** Which aux-items a reply shows. */
export type AuxFilter = "default" | "all";

/** An aux-item that a client wants stored. */
export interface NewAuxItem {
  tag: number;
  data: string;
  flags?: Partial<ApiAuxItem["flags"]>;
  inherit_limit?: number;
}
