import type { Route } from "../lib/http/route.ts";
import { administrationRoutes } from "./administration.ts";
import { appRoutes } from "./app.ts";
import { commentRecipientRoutes } from "./comment_recipients.ts";
import { conferenceRoutes } from "./conferences.ts";
import { checkingCreationTime } from "./creation_time.ts";
import { directoryRoutes } from "./directory.ts";
import { gatewayRoutes } from "./gateway.ts";
import { joiningRoutes } from "./joining.ts";
import { liveRoutes } from "./live.ts";
import { markRoutes } from "./marks.ts";
import { membershipRoutes } from "./memberships.ts";
import { messageRoutes } from "./messages.ts";
import { personSessionRoutes } from "./person_sessions.ts";
import { personRoutes } from "./persons.ts";
import { presenceRoutes } from "./presence.ts";
import { pushRoutes } from "./push.ts";
import { referenceRoutes } from "./reference.ts";
import { sdkRoutes } from "./sdk.ts";
import { searchRoutes } from "./search.ts";
import { serverRoutes } from "./server.ts";
import { sessionRoutes } from "./sessions.ts";
import { textEditingRoutes } from "./text_editing.ts";
import { textReadingRoutes } from "./text_reading.ts";
import { textWritingRoutes } from "./text_writing.ts";
import { threadRoutes } from "./threads.ts";
import { unreadRoutes } from "./unread.ts";
import { userAreaRoutes } from "./user_area.ts";

/** Every route, in the order that the reference shows them. */
export const ROUTES = [
  ...sessionRoutes,
  ...textReadingRoutes,
  ...threadRoutes,
  ...searchRoutes,
  ...textWritingRoutes,
  ...commentRecipientRoutes,
  ...textEditingRoutes,
  ...markRoutes,
  ...conferenceRoutes,
  ...directoryRoutes,
  ...personRoutes,
  ...personSessionRoutes,
  ...joiningRoutes,
  ...administrationRoutes,
  ...membershipRoutes,
  ...unreadRoutes,
  ...userAreaRoutes,
  ...liveRoutes,
  ...pushRoutes,
  ...presenceRoutes,
  ...messageRoutes,
  ...serverRoutes,
  ...gatewayRoutes,
  ...referenceRoutes,
  ...sdkRoutes,
  ...appRoutes,
].map(checkingCreationTime) satisfies Route[];
