// The body of a new text, and of a new aux-item.

import * as z from "zod";
import { AUX_TAGS, MAX_AUX_ITEMS, type NewAuxItem } from "./aux_items.ts";
import { type ContentType, parseContentType, PLAIN_TEXT } from "./content_type.ts";
import { SearchQuery } from "./search_query.ts";
import { LinkKind, RecipientKind } from "./shapes/texts.ts";
import { int32 } from "../protocol/codecs.ts";
import { encodeLatin1 } from "../util/latin1.ts";
import { toNfc } from "../util/normalize.ts";
import {
  blankable,
  boolean,
  confNo,
  flags,
  integer,
  list,
  LONGEST_TEXT,
  textNo,
  unicode,
} from "./fields.ts";

const MAX_CONTENT_TYPE = 1024;

/** Twice what lyskomd takes by default, in recipients and links together. */
const MAX_LINKS = 1024;

/** Where a client wants a text to go. */
export interface NewRecipient {
  type: RecipientKind;
  recpt: { conf_no: number };
}

/** A text that a client wants stored. */
export interface NewText {
  subject: string;
  /** A string for text, else the bytes to store. */
  body: string | Uint8Array;
  content_type: ContentType;
  /** If it is left out, a comment or footnote gets the usual ones. */
  recipient_list?: NewRecipient[];
  comment_to_list: { type: LinkKind; text_no: number; creation_time?: number }[];
  aux_items: NewAuxItem[];
  anonymous: boolean;
}

function refuse(context: z.RefinementCtx, message: string, ...path: string[]): never {
  context.addIssue({ code: "custom", message, path });
  return z.NEVER;
}

export const creationTime: z.ZodType<number | undefined> = SearchQuery.shape.since.describe(
  "The text's `creation_time`. If another text has its number now, the answer is `NoSuchText`.",
);

const tagError = "must be a tag's name, such as fast-reply, or its number";

const tag = z.union([z.string().max(64), z.int()], { error: tagError }).meta({
  examples: ["fast-reply"],
})
  .transform((given, context) => {
    const name = String(given).trim().toLowerCase();
    if (Object.hasOwn(AUX_TAGS, name)) return AUX_TAGS[name as keyof typeof AUX_TAGS];
    return /^\d+$/.test(name) && Number(name) <= int32.max
      ? Number(name)
      : refuse(context, tagError);
  });

export const NewAuxItemBody = z.object({
  tag,
  data: unicode("Well said.", LONGEST_TEXT).default(""),
  flags: flags("inherit", "secret", "hide_creator", "dont_garb").optional(),
  inherit_limit: integer(0, int32.max).optional(),
});

const contentType = unicode("text/x-kom-basic", MAX_CONTENT_TYPE)
  .transform((text, context) =>
    (/\p{Cc}/u.test(text.trim()) ? undefined : parseContentType(text)) ??
      refuse(context, "must be a media type such as text/plain")
  );

function decodeBase64(text: string): Uint8Array | undefined {
  try {
    return encodeLatin1(atob(text));
  } catch {
    return undefined;
  }
}

export const NewTextBody: z.ZodType<NewText> = z.object({
  subject: unicode("Fika at three", LONGEST_TEXT).regex(/^[^\n]*$/, "must not have a line feed"),
  body: unicode("I bring buns.", LONGEST_TEXT),
  content_type: contentType.optional().describe(
    "`text/plain` unless stated. Required with base64.",
  ),
  content_encoding: blankable(z.enum(["base64"])).describe("For a body that is not text."),
  recipient_list: list(
    z.object({ type: RecipientKind.default("to"), recpt: z.object({ conf_no: confNo }) }),
    MAX_LINKS,
  ).optional().describe(
    "If left out, a comment gets the proposed recipients, and a footnote those of its text. " +
      "Any other text needs it. An empty list means nobody.",
  ),
  comment_to_list: list(
    z.object({ type: LinkKind.default("comment"), text_no: textNo, creation_time: creationTime }),
    MAX_LINKS,
  )
    .default([]),
  aux_items: list(NewAuxItemBody, MAX_AUX_ITEMS).default([]),
  anonymous: boolean.default(false),
}).meta({
  examples: [{
    subject: "Fika at three",
    body: "I bring buns.",
    content_type: "text/x-kom-basic",
    recipient_list: [{ type: "to", recpt: { conf_no: 3 } }],
  }],
}).transform(({ content_encoding, content_type, ...fields }, context) => {
  if (!fields.recipient_list && fields.comment_to_list.length === 0) {
    return refuse(context, "is required", "recipient_list");
  }
  const text = { ...fields, content_type: content_type ?? PLAIN_TEXT };
  if (!content_encoding) return text;
  if (!content_type) return refuse(context, "is required with base64", "content_type");
  // A subject typed on some systems comes decomposed, and only the composed form is Latin-1.
  const subject = toNfc(text.subject);
  return {
    ...text,
    subject,
    body: decodeBase64(text.body) ?? refuse(context, "is not valid base64", "body"),
  };
});
