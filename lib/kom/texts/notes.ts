// What aux-items say of a text that its reader should know: who mailed it, and what it asks for.

import { AUX_TAGS } from "../../api/aux_items.ts";
import { decodeWords, nameIn, safeFileName } from "../../api/file_names.ts";
import { AuthorRequest, type CrossReference, type TextNotes } from "../../api/shapes/texts.ts";
import { type AuxItem, textNo, type TextStat } from "../../protocol/types.ts";
import { decodeUnlabelled } from "../../util/charsets.ts";
import { contentTypeOf } from "./content.ts";

const REFERENCE = /^\s*([TCP])(\d{1,10})(?:\s|$)/i;
const CONTENT_ID = /^content-id:\s{0,80}<?([^\s<>]{1,998})/im;
const REFERENCE_TYPES = { T: "text", C: "conference", P: "person" } as const;

type Tag = keyof typeof AUX_TAGS;

function dataOf(items: AuxItem[], name: Tag): string[] {
  return items.filter(({ tag, flags }) => tag === AUX_TAGS[name] && !flags.deleted)
    .map(({ data }) => decodeUnlabelled(data));
}

function textNumbers(items: AuxItem[], name: Tag): number[] {
  const numbers = dataOf(items, name).filter((data) => /^\d+$/.test(data.trim())).map(Number);
  return [...new Set(numbers)].filter((number) => number > 0 && number <= textNo.max);
}

function parseReference(data: string): CrossReference[] {
  const match = REFERENCE.exec(data);
  if (!match) return [];
  const type = REFERENCE_TYPES[match[1].toUpperCase() as keyof typeof REFERENCE_TYPES];
  return [{ type, number: Number(match[2]), description: data.slice(match[0].length).trim() }];
}

/** The name that a text's content may be saved under, if it has one. */
export function fileNameOf(stat: TextStat): string | undefined {
  const [stated] = dataOf(stat.aux_items, "mx-mime-file-name");
  return stated && safeFileName(stated) || safeFileName(nameIn(contentTypeOf(stat)) ?? "");
}

function isRoutine({ tag }: AuxItem): boolean {
  return tag === AUX_TAGS["content-type"] || tag === AUX_TAGS["creating-software"];
}

/** Only the fields that the text gives cause for. */
export function describeNotes(stat: TextStat): TextNotes | undefined {
  if (stat.aux_items.every(isRoutine)) return undefined;
  const items = stat.aux_items;
  const first = (name: Tag): string | null => dataOf(items, name)[0]?.trim() || null;
  const unlessEmpty = <T>(list: T[]): T[] | undefined => list.length > 0 ? list : undefined;
  // An importer may have left the name as it stood in the header.
  const author = first("mx-author");
  const name = author && decodeWords(author);
  const address = first("mx-from");
  const [attachment_to] = textNumbers(items, "mx-mime-belongs-to");
  const isMail = name || address || attachment_to || first("mx-mime-file-name");
  return {
    sender: name || address ? { name, address, reply_to: first("mx-reply-to") } : undefined,
    attachments: unlessEmpty(textNumbers(items, "mx-mime-part-in")),
    attachment_to,
    content_id: CONTENT_ID.exec(first("mx-mime-misc") ?? "")?.[1],
    file_name: isMail ? fileNameOf(stat) : undefined,
    cross_references: unlessEmpty(
      dataOf(items, "cross-reference").flatMap(parseReference),
    ),
    requests: unlessEmpty(AuthorRequest.options.filter((tag) => dataOf(items, tag).length > 0)),
  };
}
