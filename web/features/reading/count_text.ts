import { formatNumber } from "../../core/format.ts";
import { t } from "./texts.ts";
import type { Count } from "./unread.ts";

/** Such as "12 unread" or "1,000+ unread". */
export const countText = ({ count, hasMore }: Count): string =>
  t.left(formatNumber(count) + (hasMore ? "+" : ""));
