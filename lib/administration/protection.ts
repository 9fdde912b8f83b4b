// Keeps a club from losing its last administrator, and the gateway from losing its own account.

import { GatewayError } from "../api/errors.ts";
import type { Kom } from "../kom/kom.ts";
import type { Call } from "../protocol/requests.ts";
import { NotStartedError } from "../sessions/errors.ts";
import type { Upstream } from "../sessions/upstream.ts";
import { Turns } from "../util/turns.ts";
import { hasAdministrator } from "./administrators.ts";

/** The request that changes a person. */
interface Change {
  kom: Kom;
  upstream: Upstream;
}

/** The person whom a raw call may delete or take `wheel` from. Make such a call through `demote`. */
export function demotedBy({ name, args }: Call): number | undefined {
  if (name === "delete-conf") return args.conf_no;
  if (name === "set-priv-bits" && !args.privileges.wheel) return args.pers_no;
}

/** Refuses the changes to a person that nobody could undo from the web client. */
export class Protection {
  readonly #ownAccounts: ReadonlyMap<string, { readonly persons: readonly number[] }>;
  /** Two administrators who step down at once must not each count on the other. */
  readonly #turns = new Turns<Upstream>(1, () => new NotStartedError("another administrator"));

  constructor(ownAccounts: ReadonlyMap<string, { readonly persons: readonly number[] }>) {
    this.#ownAccounts = ownAccounts;
  }

  /** The persons that the gateway itself logs in as. */
  gatewayPersons({ server }: Upstream): readonly number[] {
    return this.#ownAccounts.get(server.id)?.persons ?? [];
  }

  /** Throws if the person is one of the gateway's. */
  requireMember(upstream: Upstream, persNo: number): void {
    if (!this.gatewayPersons(upstream).includes(persNo)) return;
    throw new GatewayError("conflict", `Person ${persNo} is the gateway's own account.`);
  }

  /** Throws unless the person is a member who is no administrator. */
  async requireOrdinary({ kom, upstream }: Change, pers_no: number): Promise<void> {
    this.requireMember(upstream, pers_no);
    if (!(await kom.call("get-person-stat", { pers_no })).privileges.wheel) return;
    throw new GatewayError("conflict", `Person ${pers_no} is an administrator. Stop that first.`);
  }

  /** Runs `work`, which deletes a person or takes their privileges, unless no administrator would be left. */
  async demote<T>(
    { kom, upstream }: Change,
    persNo: number,
    work: () => Promise<T>,
  ): Promise<T> {
    this.requireMember(upstream, persNo);
    const caller = kom.login.persNo;
    const { privileges } = await kom.call("get-person-stat", { pers_no: caller });
    if (!privileges.wheel) return await work();
    return await this.#turns.run(upstream, async () => {
      // If it is someone else, the caller is left, or else the server refuses.
      const besides = [caller, ...this.gatewayPersons(upstream)];
      if (persNo === caller && !await hasAdministrator(kom, besides)) {
        throw new GatewayError("conflict", "The last administrator cannot be removed.");
      }
      return await work();
    }, kom);
  }
}
