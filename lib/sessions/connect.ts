import type { Settings } from "../config/settings.ts";
import type { ClientSoftware } from "../kom/kom.ts";
import { deadlineIn, untilSettled } from "../util/deadline.ts";
import { type GreetingCalls, Link } from "./link.ts";
import type { Upstream } from "./upstream.ts";

/** How long a link that is ready waits for the monitor's connection. */
const MONITOR_SECONDS = 1;

/** Opens a link to a server, for the client at `address`. */
export async function connect(
  upstream: Upstream,
  software: ClientSoftware,
  address: string,
  settings: Settings,
  moreCalls?: GreetingCalls,
): Promise<Link> {
  const { server, largeReplies, recentMessages, monitor } = upstream;
  const { requestTimeout: timeout, maxReplySize } = settings;
  const user = settings.tellClientAddress ? `httpkom%${address}` : undefined;
  const options = { ...server, timeout, maxReplySize, largeReplies, recentMessages, user };
  if (settings.keepSessions) monitor.connect();
  const link = await Link.open(options, software, upstream, moreCalls);
  // Only a monitor that was connected before a login can tell that it was thrown out. Its try may
  // have failed just before the server came back, and then it makes another.
  const monitoring = settings.keepSessions && monitor.connect()?.then(() => monitor.connect());
  if (monitoring) await untilSettled(monitoring, deadlineIn(MONITOR_SECONDS));
  return link;
}
