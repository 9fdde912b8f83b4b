// A client for the gateway, for browsers, Node and Deno. See docs/sdk.md.

export {
  connect,
  type ConnectOptions,
  onStoredSession,
  pendingLogout,
  resume,
  type ResumeOptions,
  storedSession,
} from "./connect.ts";
export type { Credentials } from "./connection.ts";
export type { CallOptions } from "./endpoint.ts";
export {
  BusyError,
  HttpkomError,
  LoginError,
  RefusedError,
  SessionEndedError,
  UnavailableError,
} from "./errors.ts";
export type * from "./generated/types.ts";
export type { FollowOptions } from "./follow.ts";
export type { EventInfo } from "./listeners.ts";
export type { PushNotification } from "./push_notification.ts";
export type { ReplyFields } from "./reply.ts";
export { isTemporary } from "./retry.ts";
export { backoff } from "./waiting.ts";
export type { SessionStorage } from "./stored_session.ts";
export type { Events } from "./events.ts";
export type { InputOf, ReplyOf, Session } from "./session.ts";
