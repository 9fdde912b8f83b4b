import type { Settings } from "../config/settings.ts";
import type { ClientSoftware } from "../kom/kom.ts";
import { Link } from "./link.ts";
import type { Upstream } from "./upstream.ts";

/** Opens a link to a server, for the client at `address`. */
export function connect(
  upstream: Upstream,
  software: ClientSoftware,
  address: string,
  settings: Settings,
): Promise<Link> {
  const { server, largeReplies } = upstream;
  const { requestTimeout: timeout, maxReplySize } = settings;
  const user = settings.tellClientAddress ? `httpkom%${address}` : undefined;
  return Link.open(
    { ...server, timeout, maxReplySize, largeReplies, user },
    software,
    upstream,
  );
}
