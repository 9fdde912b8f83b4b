import { prepare, type Prepared } from "../../protocol/requests.ts";
import type { TextStat } from "../../protocol/types.ts";
import type { AuxFilter } from "../../api/aux_items.ts";
import { type ContentType, formatContentType, isText } from "../../api/content_type.ts";
import type { Kom, LightStat } from "../kom.ts";
import { withNames } from "../names.ts";
import type { Text, TextStatus } from "../../api/shapes/texts.ts";
import { contentTypeOf, decodeContent, holdsSubject, type TextContent } from "./content.ts";
import { fileNameOf } from "./notes.ts";
import { describeStatus } from "./status.ts";

const TO_THE_END = 2 ** 31 - 1;

/** How much of a text is fetched at first, when only its subject is wanted. */
export const SUBJECT_GUESS = 512;

/** How much of a text's content a reply holds. */
export type Detail = "status" | "subject" | "whole";

function callForStored(text_no: number, length: number = TO_THE_END): Prepared<Uint8Array> {
  return prepare("get-text", { text_no, start_char: 0, end_char: length - 1 });
}

/** The start of a stored text, or all of it. */
export function fetchStored(kom: Kom, textNo: number, length?: number): Promise<Uint8Array> {
  return kom.send(callForStored(textNo, length));
}

/** A text's content, if the cache has it. */
export function cachedContent(
  kom: Kom,
  textNo: number,
  freshStat: TextStat,
): TextContent | undefined {
  const content = kom.contents.get(textNo, freshStat);
  return content && kom.keep(content);
}

function decodeAndCache(kom: Kom, textNo: number, stat: TextStat, stored: Uint8Array): TextContent {
  const content = decodeContent(stored, contentTypeOf(stat));
  kom.contents.set(textNo, stat, content);
  return content;
}

async function wholeContent(kom: Kom, textNo: number, freshStat: TextStat): Promise<TextContent> {
  const cached = cachedContent(kom, textNo, freshStat);
  if (cached) return cached;
  const stored = await kom.send(callForStored(textNo), { contentOf: freshStat });
  return decodeAndCache(kom, textNo, freshStat, stored);
}

/** As much as holds the subject, or `undefined` if that takes the whole text and it does not fit. */
async function subjectContent(
  kom: Kom,
  textNo: number,
  freshStat: TextStat,
  fitsPage: () => boolean,
): Promise<TextContent | undefined> {
  if (freshStat.no_of_chars > SUBJECT_GUESS) {
    const type = contentTypeOf(freshStat);
    const cached = kom.contents.get(textNo, freshStat);
    if (cached && cached.subject.length < SUBJECT_GUESS) {
      return { subject: cached.subject, body: "" };
    }
    const start = !cached && await fetchStored(kom, textNo, SUBJECT_GUESS);
    if (start && holdsSubject(start, type)) return decodeContent(start, type);
    if (!fitsPage()) return undefined;
  }
  return wholeContent(kom, textNo, freshStat);
}

/** A text's fresh status and its content, in one round trip. */
async function fetchText(
  kom: Kom,
  textNo: number,
): Promise<{ stat: TextStat; content: TextContent }> {
  const asking = kom.call("get-text-stat", { text_no: textNo });
  if (kom.contents.mayHave(textNo)) {
    const stat = await asking;
    return { stat, content: await wholeContent(kom, textNo, stat) };
  }
  const [stat, stored] = await Promise.all([asking, fetchStored(kom, textNo)]);
  return { stat, content: decodeAndCache(kom, textNo, stat, stored) };
}

/** Completes a status that nobody else has. */
function toText(status: TextStatus, stat: TextStat, detail: Detail, content?: TextContent): Text {
  const type = contentTypeOf(stat);
  // A spread would take several times as long.
  const text = status as Text;
  text.content_type = formatContentType(type);
  text.subject = content?.subject ?? null;
  if (isText(type)) text.body = detail === "whole" ? content?.body as string : null;
  return text;
}

/** One whole text. */
export async function readText(kom: Kom, textNo: number, aux: AuxFilter): Promise<Text> {
  const { stat, content } = await fetchText(kom, textNo);
  return await withNames(
    kom,
    (names) => toText(describeStatus(names, textNo, stat, aux), stat, "whole", content),
  );
}

/** A text's content without its subject. */
export async function readBody(
  kom: Kom,
  textNo: number,
): Promise<{ type: ContentType; body: string | Uint8Array; fileName: string | undefined }> {
  const { stat, content } = await fetchText(kom, textNo);
  return { type: contentTypeOf(stat), body: content.body, fileName: fileNameOf(stat) };
}

/**
 * One text of a list, given the status that this request fetched for it. Gives `undefined` if its
 * subject takes more than the usual to find, and `fitsPage` refuses that.
 */
export async function readListed(
  kom: Kom,
  textNo: number,
  light: LightStat,
  detail: Detail,
  aux: AuxFilter,
  fitsPage: () => boolean,
): Promise<Text | undefined> {
  const needsBody = detail === "whole" && isText(contentTypeOf(light));
  const [status, content] = await Promise.all([
    kom.wholeStat(textNo, light)
      .then((stat) => withNames(kom, (names) => describeStatus(names, textNo, stat, aux))),
    detail === "status"
      ? undefined
      : needsBody
      ? wholeContent(kom, textNo, light)
      : subjectContent(kom, textNo, light, fitsPage),
  ]);
  return content || detail === "status" ? toText(status, light, detail, content) : undefined;
}
