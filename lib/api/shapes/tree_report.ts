import * as z from "zod";
import { next } from "../reading_fields.ts";
import { count, words } from "./common.ts";

export const TreeReport = z.object({
  done: z.array(count(1)).describe("The texts that are now as asked, or already were."),
  refused: z.array(
    z.object({ text_no: count(2), error_code: count(12), error_msg: words("PermissionDenied") }),
  ),
  remaining: z.array(count(9)).describe("The texts that the change has yet to start from."),
  next,
}).meta({ id: "TreeReport" });

export type TreeReport = z.infer<typeof TreeReport>;
