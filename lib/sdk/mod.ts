// A client for the gateway, for browsers, Node and Deno. See docs/sdk.md.

export { connect, type ConnectOptions, resume, type ResumeOptions } from "./connect.ts";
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
export type { SessionStorage } from "./memory.ts";
export type { Events, InputOf, ReplyOf, Session } from "./session.ts";
