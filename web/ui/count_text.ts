import { formatNumber } from "../core/format.ts";
import { t } from "../core/texts.ts";
import type { Count } from "../data/unread.ts";

/** Such as "12 unread" or "1,000+ unread". */
export const countText = ({ count, hasMore }: Count): string =>
  t.countUnread(formatNumber(count) + (hasMore ? "+" : ""));
