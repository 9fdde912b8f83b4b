import * as z from "zod";
import { AuxItem, ConferenceName, count, PersonName, Time, words } from "./common.ts";

export const RecipientKind = z.enum(["to", "cc", "bcc"]);

export const LinkKind = z.enum(["comment", "footnote"]);

export const Recipient = z.object({
  type: RecipientKind,
  recpt: ConferenceName.nullable(),
  loc_no: count(12),
  rec_time: Time.nullable(),
  sent_by: PersonName.nullable(),
  sent_at: Time.nullable(),
}).meta({ id: "Recipient" });

export const TextLink = z.object({
  type: LinkKind,
  text_no: count(2),
  author: PersonName.nullable().describe("Null if the linked text cannot be read."),
}).meta({ id: "Link" });

const MailSender = z.object({
  name: words("Eva Lind").nullable(),
  address: words("eva@example.org").nullable(),
  reply_to: words("list@example.org").nullable(),
}).meta({ id: "MailSender" });

export const CrossReference = z.object({
  type: z.enum(["text", "conference", "person"]),
  number: count(15),
  description: words("The recipe"),
}).meta({ id: "CrossReference" });

export const AuthorRequest = z.enum(["no-comments", "personal-comment", "request-confirmation"]);

/** What a text's aux-items say that a reader should know. Each is absent from most texts. */
export const TextNotes = z.object({
  sender: MailSender.optional().describe("Who sent an imported mail. `author` is the importer."),
  attachments: z.array(count(2)).optional().describe("The texts that are this mail's attachments."),
  attachment_to: count(1).optional().describe("The mail that this text is an attachment to."),
  content_id: words("logo@example.org").optional()
    .describe("What a `cid:` address in its mail calls this attachment."),
  file_name: words("buns.png").optional().describe("A name that is safe to save `/body` under."),
  cross_references: z.array(CrossReference).optional(),
  requests: z.array(AuthorRequest).optional().describe("What the author asks of readers."),
});

export const TextStatus = z.object({
  text_no: count(1),
  author: PersonName,
  creation_time: Time,
  no_of_marks: count(0),
  recipient_list: z.array(Recipient),
  comment_to_list: z.array(TextLink),
  comment_in_list: z.array(TextLink),
  aux_items: z.array(AuxItem),
  ...TextNotes.shape,
}).meta({ id: "TextStatus" });

export const Text = TextStatus.extend({
  content_type: words("text/x-kom-basic"),
  subject: words("Fika at three").nullable().describe("Null in lists, unless asked for."),
  body: words("I bring buns.").nullable().optional()
    .describe("Null in lists. Absent if the content is not text: fetch /body."),
}).meta({ id: "Text" });

export const ThreadText = Text.extend({ depth: count(0) }).meta({ id: "ThreadText" });

export const TextPage = z.object({
  texts: z.array(Text),
  next_before: count(41).nullable().describe("The next page's `before`. Null at the end."),
}).meta({ id: "TextPage" });

export type RecipientKind = z.infer<typeof RecipientKind>;
export type LinkKind = z.infer<typeof LinkKind>;
export type Recipient = z.infer<typeof Recipient>;
export type TextLink = z.infer<typeof TextLink>;
export type CrossReference = z.infer<typeof CrossReference>;
export type TextNotes = z.infer<typeof TextNotes>;
export type TextStatus = z.infer<typeof TextStatus>;
export type Text = z.infer<typeof Text>;
export type ThreadText = z.infer<typeof ThreadText>;
export type TextPage = z.infer<typeof TextPage>;
