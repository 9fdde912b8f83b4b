// A password link gives a person a random password, which only the link's token opens.

import { shutOut } from "../administration/shut_out.ts";
import type { Kom } from "../kom/kom.ts";
import { isRefusal } from "../protocol/errors.ts";
import { NotStartedError } from "../sessions/errors.ts";
import { personKeyOf } from "../sessions/limits.ts";
import { randomPassword } from "../sessions/passwords.ts";
import type { Client } from "../sessions/rate_limit.ts";
import type { SessionView } from "../sessions/session.ts";
import type { Upstream } from "../sessions/upstream.ts";
import { Turns } from "../util/turns.ts";
import type { JoiningParts } from "./parts.ts";
import { lookUpToken, requireKnown, unknownToken } from "./token_guessing.ts";
import type { IssuedToken, PasswordLink } from "./token_store.ts";
import { asUncertain, visit } from "./visit.ts";

/** The request that makes or uses a link. */
interface LinkRequest {
  kom: Kom;
  session: SessionView;
  upstream: Upstream;
  client: Client;
}

/** Makes and uses password links. */
export class PasswordLinks {
  readonly #parts: JoiningParts;
  /** By person, so that the link which is stored last is the one whose password the server has. */
  readonly #turns = new Turns<string>(
    1,
    () => new NotStartedError("another change of the password"),
  );

  constructor(parts: JoiningParts) {
    this.#parts = parts;
  }

  /** Shuts a person out until the link is used. `ownPasswd` is the administrator's. */
  make(request: LinkRequest, persNo: number, ownPasswd: string): Promise<IssuedToken> {
    const { tokens } = this.#parts;
    const { kom, upstream } = request;
    const person = { server: upstream.server.id, persNo };
    return this.#turns.run(personKeyOf(person), async () => {
      const { name } = await kom.call("get-uconf-stat", { conf_no: persNo });
      const passwd = randomPassword();
      // It is stored first, so that a full disk leaves the person's password as it is.
      const issued = tokens.addPasswordLink(person.server, { persNo, name, passwd });
      await shutOut(kom, persNo, { ownPasswd, passwd }).catch((error) => {
        tokens.endPasswordLink(issued.token);
        throw error;
      });
      tokens.endPasswordLinks(person, issued.token);
      tokens.setLock(person, undefined);
      return issued;
    }, kom);
  }

  /** Shuts a person out with no link, and ends the one that they have. */
  lock(request: LinkRequest, persNo: number, ownPasswd: string): Promise<void> {
    const { tokens } = this.#parts;
    const { kom, upstream } = request;
    const person = { server: upstream.server.id, persNo };
    return this.#turns.run(personKeyOf(person), async () => {
      await shutOut(kom, persNo, { ownPasswd, passwd: randomPassword(), dropsSupervisor: true });
      tokens.endPasswordLinks(person);
      tokens.setLock(person, await kom.call("get-time", {}));
    }, kom);
  }

  /** Sets the password of a token's person, ends their other sessions, and gives their number. */
  async use(request: LinkRequest, token: string, new_pwd: string): Promise<number> {
    const { tokens, store, settings } = this.#parts;
    const { kom, upstream, client, session } = request;
    const server = upstream.server.id;
    const find = (): PasswordLink | undefined => tokens.passwordLinkOf(server, token);
    const { persNo } = await lookUpToken(store.limits, client, find);
    await this.#turns.run(personKeyOf({ server, persNo }), async () => {
      const { persNo: pers_no, passwd } = requireKnown(find());
      await visit(upstream, settings, async (visitor) => {
        await visitor.call("login", { pers_no, passwd, invisible: true }).catch((error) => {
          if (!isRefusal(error, "invalid-password", "undefined-person")) throw error;
          // The password has been set in some other way, or the person is deleted.
          tokens.endPasswordLink(token);
          throw unknownToken();
        });
        await visitor.call("set-passwd", { pers_no, old_pwd: passwd, new_pwd }).catch(asUncertain);
      });
      store.persons.endAll({ server, persNo }, "The password was changed.", session);
      tokens.endPasswordLink(token);
    }, kom);
    await store.persons.endingsStored();
    return persNo;
  }
}
