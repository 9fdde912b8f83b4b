import { demotedBy } from "../../administration/protection.ts";
import { InputError } from "../../api/errors.ts";
import { createConferenceVerbatim } from "../../kom/conferences/conferences.ts";
import type { Kom } from "../../kom/kom.ts";
import { sendAndAnnounce } from "../../kom/reading/local_marking.ts";
import { MalformedError, ValueError } from "../../protocol/errors.ts";
import { type Call, parseCall, prepareVerbatim } from "../../protocol/requests.ts";
import { effectOf, isRateLimited } from "../../sessions/call_policy.ts";
import { StoppingError } from "../../sessions/errors.ts";
import type { Effect } from "../../sessions/queue.ts";
import type { Client } from "../../sessions/rate_limit.ts";
import { runRequest } from "../../sessions/request.ts";
import type { Session } from "../../sessions/session.ts";
import { OverBudgetError } from "../../util/budget.ts";
import { giveWay } from "../../util/pace.ts";
import { Tally } from "../../util/tally.ts";
import { weighBody } from "../body.ts";
import { TooLargeError } from "../errors.ts";
import { toFailure } from "../failures.ts";
import { decodeBody, readJson } from "../json.ts";
import type { Services } from "../services.ts";

const NORMAL_CLOSURE = 1000;
const GOING_AWAY = 1001;
export const MESSAGE_TOO_BIG = 1009;
export const TRY_AGAIN_LATER = 1013;

/** A WebSocket, as its calls are answered on it. */
export interface Wire {
  /** Throws an `OverBudgetError` if there is no room for the message to wait in. */
  send(message: string): void;
  /** Closes after what has been sent. */
  close(code: number, reason: string): void;
  terminate(): void;
}

/** Answers the Protocol A calls that come over one WebSocket, pipelined but in order. */
export class CallSocket {
  readonly #wire: Wire;
  readonly #session: Session;
  readonly #client: Client;
  readonly #services: Services;
  readonly #unanswered = new Tally();

  constructor(wire: Wire, session: Session, client: Client, services: Services) {
    this.#wire = wire;
    this.#session = session;
    this.#client = client;
    this.#services = services;
  }

  /** Answers one message. Never rejects. */
  async receive(bytes: Uint8Array): Promise<void> {
    const { settings, socketCalls } = this.#services;
    if (bytes.length > settings.maxBodySize) return this.refuseAsTooLarge();
    let refNo: unknown = null;
    this.#unanswered.begin();
    socketCalls.begin();
    try {
      const { protocol, ref_no = null, request } = Object(readJson(decodeBody(bytes)).value);
      if (typeof ref_no === "object" && ref_no !== null) {
        throw new ValueError("ref_no", "must be a number or a string");
      }
      refNo = ref_no;
      if (protocol !== "echo" && protocol !== "a") {
        throw new ValueError("protocol", "must be one of echo, a");
      }
      if (request === undefined) throw new InputError('Missing "request".');
      const reply = protocol === "echo"
        ? request
        : await this.#call(readCall(request), bytes.length);
      this.#wire.send(JSON.stringify({ protocol, ref_no, reply }));
    } catch (error) {
      // Only an echo that is nested too deeply to write back can overflow the stack.
      this.#sendError(
        refNo,
        error instanceof RangeError ? new ValueError("request", "is nested too deeply") : error,
      );
    } finally {
      this.#unanswered.end();
      socketCalls.end();
    }
  }

  /** Says that a message is over the limit, and closes. */
  refuseAsTooLarge(): void {
    this.refuse(new TooLargeError("message", this.#services.settings.maxBodySize), MESSAGE_TOO_BIG);
  }

  /** Says why a message cannot be taken in, and closes. */
  refuse(error: Error, code: number): void {
    this.#sendError(null, error);
    this.#wire.close(code, toFailure(error).body.error_msg);
  }

  /** Closes once the calls under way are answered, so that a disconnect gets its reply. */
  async closeWhenAnswered(isStopping: boolean = this.#session.isSuspended): Promise<void> {
    await this.#unanswered.empty();
    await giveWay();
    if (isStopping) this.#wire.close(GOING_AWAY, new StoppingError().message);
    else this.#wire.close(NORMAL_CLOSURE, "The session has ended.");
  }

  async #call(call: Call, size: number): Promise<string> {
    const { store } = this.#services;
    if (store.stopping) throw new StoppingError();
    using claim = store.limits.claim(this.#client, this.#session);
    const shortage = claim.tryResize(weighBody(claim, claim.size, size));
    if (shortage) throw new OverBudgetError(shortage);
    const effect = this.#effectOf(call);
    const options = { client: this.#client, claim, effect, needsLogin: false, keepsOrder: true };
    return await runRequest(this.#session, options, (kom) => this.#send(kom, call));
  }

  #send(kom: Kom, call: Call): Promise<string> {
    if (call.name === "create-conf") return createConferenceVerbatim(kom, prepareVerbatim(call));
    const { signUp, protection } = this.#services;
    const session = this.#session;
    const asker = { kom, session, upstream: session.upstream, client: this.#client };
    if (call.name === "create-person") return signUp.create(asker, call.args).then(String);
    const send = (): Promise<string> => sendAndAnnounce(kom, prepareVerbatim(call));
    const demoted = demotedBy(call);
    return demoted ? protection.demote(asker, demoted, send) : send();
  }

  /** A call that can wait for a limit or a check runs alone, so that later ones do not overtake it. */
  #effectOf(call: Call): Effect {
    return isRateLimited(call.name) || demotedBy(call) ? "login" : effectOf(call, this.#session);
  }

  #sendError(ref_no: unknown, error: unknown): void {
    const { status, body } = toFailure(error);
    if (status === 500) this.#services.log.addFault(error);
    try {
      this.#wire.send(JSON.stringify({ ref_no, error: body.error_msg, status, ...body }));
    } catch {
      this.#wire.terminate();
    }
  }
}

function readCall(request: unknown): Call {
  if (typeof request !== "string") throw new ValueError("request", "must be a string");
  try {
    return parseCall(request);
  } catch (error) {
    throw error instanceof MalformedError ? new ValueError("request", error.message) : error;
  }
}
