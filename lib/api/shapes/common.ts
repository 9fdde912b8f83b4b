// What clients are given. The same schemas type the code and make the OpenAPI document.

import * as z from "zod";

/** A number in a reply. */
export function count(example: number): z.ZodInt {
  return z.int().min(0).meta({ examples: [example] });
}

/** A string in a reply. */
export function words(example: string): z.ZodString {
  return z.string().meta({ examples: [example] });
}

export const Bit = z.literal([0, 1]);

export const Time = z.string().meta({ format: "date-time", examples: ["2026-01-31T12:00:00Z"] });

export const PersonName = z.object({ pers_no: count(6), pers_name: words("Åsa Öberg") })
  .meta({ id: "PersonName" });

export const ConferenceName = z.object({ conf_no: count(3), name: words("Notices") })
  .meta({ id: "ConferenceName" });

export const AuxItem = z.object({
  aux_no: count(3),
  tag: words("fast-reply").describe("The tag's name, or its number if it has none."),
  creator: PersonName,
  created_at: Time,
  flags: z.object({ deleted: Bit, inherit: Bit, secret: Bit, hide_creator: Bit, dont_garb: Bit }),
  inherit_limit: count(1),
  data: words("Well said."),
}).meta({ id: "AuxItem" });

export type PersonName = z.infer<typeof PersonName>;
export type ConferenceName = z.infer<typeof ConferenceName>;
export type ApiAuxItem = z.infer<typeof AuxItem>;
