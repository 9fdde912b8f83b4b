// lyskomd's data file, version 2: a header of two lines, and then one record to a line. It is held
// as a Latin-1 string, so that a character is a byte.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { decodeLatin1 } from "../util/latin1.ts";
import { DamageError, FILES } from "./files.ts";

/** lyskomd writes DIRTY first, and this over it when the rest is written. */
export const WHOLE_MARK = "CLEAN:";

/** What a save that was cut short leaves, be it by a power cut. */
const UNFINISHED = /^(DIRTY:|\0|$)/;

/** Where a record lies, without its line feed. */
export interface ByteSpan {
  start: number;
  end: number;
}

/** What is known of a data file after one pass over it. */
export interface DataFile {
  content: string;
  nextConfNo: number;
  nextTextNo: number;
  /** How long the text file must be to hold every text. */
  textBytes: number;
  /** The records of conferences and persons, by their first two words, such as "P 5". */
  records: Map<string, ByteSpan>;
}

/** Goes through the records. A string in one is counted, as in `3Ha\nb`, and may hold line feeds. */
function* spansOf(content: string): Generator<ByteSpan> {
  const marks = /(?<= )(\d+)H|\n/g;
  let start = 0;
  for (let mark; (mark = marks.exec(content));) {
    if (mark[1]) {
      marks.lastIndex += Number(mark[1]);
    } else {
      yield { start, end: mark.index };
      start = marks.lastIndex;
    }
  }
  if (start < content.length) throw new DamageError("the data file ends in the middle of a record");
}

/** Throws a `DamageError` if it is not a whole data file. */
export function parseDataFile(content: string): DataFile {
  if (!content.startsWith(`${WHOLE_MARK}00002\n`)) {
    throw new DamageError("the data file is not a whole one from lyskomd 2");
  }
  const file = { content, nextConfNo: 0, nextTextNo: 0, textBytes: 0, records: new Map() };
  for (const span of spansOf(content)) {
    const head = content.slice(span.start, Math.min(span.end, span.start + 100));
    const [kind, no, _created, _author, position, _lines, length] = head.split(/ +/, 7);
    if (kind === "#C") file.nextConfNo = Number(no);
    else if (kind === "#T") file.nextTextNo = Number(no);
    else if (kind === "C" || kind === "P") file.records.set(`${kind} ${no}`, span);
    else if (kind === "T") file.textBytes = Math.max(file.textBytes, +position + +length);
  }
  if (file.nextConfNo > 0 && file.nextTextNo > 0 && file.textBytes >= 0) return file;
  throw new DamageError("the data file cannot be read");
}

async function contentOf(folder: string, name: string): Promise<string> {
  try {
    return decodeLatin1(await Deno.readFile(join(folder, name)));
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return "";
    throw error;
  }
}

/** The latest save, or `undefined` if it is unfinished. Throws a `DamageError`. */
export async function readLatestSave(folder: string): Promise<DataFile | undefined> {
  const content = await contentOf(folder, FILES.data);
  return UNFINISHED.test(content) ? undefined : withTexts(folder, parseDataFile(content));
}

/** The save that lyskomd would start from: the latest that was finished. Throws a `DamageError`. */
export async function readWholeSave(folder: string): Promise<DataFile> {
  const latest = await readLatestSave(folder);
  if (latest) return latest;
  const previous = await contentOf(folder, FILES.previousData);
  if (previous === "") throw new DamageError(`${FILES.data} is missing or unfinished`);
  return withTexts(folder, parseDataFile(previous));
}

/** Neither lyskomd nor dbck notices a text file that has been cut short. */
function withTexts(folder: string, file: DataFile): DataFile {
  const path = join(folder, FILES.texts);
  if (!existsSync(path)) throw new DamageError(`${FILES.texts} is missing`);
  const { size } = Deno.statSync(path);
  if (size >= file.textBytes) return file;
  throw new DamageError(`${FILES.texts} has ${size} bytes, and its texts take ${file.textBytes}`);
}

/**
 * The content of the number file that goes with a save. `stored` may have higher numbers, which
 * were given out after the save and must not be used again. A power cut can leave it empty.
 */
export function numbersFor(
  { nextConfNo, nextTextNo }: DataFile,
  stored = "",
): { nextConfNo: number; nextTextNo: number; content: string } {
  const [, textNo = 0, confNo = 0] = /^Text_no: (\d+) Conf_no: (\d+) End\./.exec(stored) ?? [];
  nextTextNo = Math.max(nextTextNo, Number(textNo));
  nextConfNo = Math.max(nextConfNo, Number(confNo));
  return {
    nextConfNo,
    nextTextNo,
    content: `Text_no: ${nextTextNo} Conf_no: ${nextConfNo} End.\n`,
  };
}
