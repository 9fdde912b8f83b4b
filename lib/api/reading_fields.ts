// Input and reply fields that the routes for reading share.

import * as z from "zod";
import { int32 } from "../protocol/codecs.ts";
import { blankable, integer } from "./fields.ts";
import { SearchQuery } from "./search_query.ts";
import { words } from "./shapes/common.ts";

/** With the rest of a request line, this is within the 8 KiB that proxies take by default. */
const LONGEST_CURSOR = 7600;

export const cursor: z.ZodType<string | undefined> = blankable(
  z.string().max(LONGEST_CURSOR, `must have at most ${LONGEST_CURSOR} characters`).trim(),
).describe("From the page before.");

export const CURSOR_ERRORS = { 409: "The cursor has expired, or the login changed." };

/** A cursor in a reply. */
export const onward: z.ZodNullable<z.ZodString> = words("nXa1qwgHZAEDAAAA").nullable();

export const next: z.ZodType<string | null> = onward
  .describe("The next page's `cursor`. Null at the end.");

export const noOfUnread: z.ZodType<number> = integer(0, int32.max, 10)
  .describe("Leave this many of the last texts unread.");

export const since: z.ZodType<number | undefined> = SearchQuery.shape.since;
