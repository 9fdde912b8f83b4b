/**
 * A typed, pipelined client for LysKOM's Protocol A.
 * @module
 */

export { type ConnectionListener, type ConnectionOptions, KomConnection } from "./connection.ts";
export { type Deadline, deadlineIn } from "../util/deadline.ts";
export { ConnectionError, ServerBusyError, TimeoutError } from "./errors.ts";
export { ASYNC_MESSAGES, type AsyncMessage } from "../protocol/async_messages.ts";
export { type ArgumentsOf, type CallName, CALLS, type ReplyOf } from "../protocol/calls.ts";
export { type ErrorKind, KomError, ValueError } from "../protocol/errors.ts";
export * as types from "../protocol/types.ts";
