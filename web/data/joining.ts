// Signing up, and choosing a password by a link. Nobody is logged in yet.

import { hasErrorName, isRefusal, isTemporary } from "../core/errors.ts";
import { client, serverUrl } from "../core/page.ts";
import { connect, type Credentials, HttpkomError, type Session, type TokenUse } from "../sdk.ts";
import { logIn, withoutLogin } from "./login.ts";

/** What a link is good for, or `null` if it no longer works. */
export function checkToken(token: string): Promise<TokenUse | null> {
  return withoutLogin((session) => session.checkToken({ token })).catch((error) => {
    if (!hasErrorName(error, "bad-token")) throw error;
    return null;
  });
}

/** Whether a new member starts in any conference. */
export async function hasStartConferences(): Promise<boolean> {
  const { aux_items } = await withoutLogin((session) => session.readServerInfo());
  return aux_items.some(({ tag }) => tag === "recommended-conf");
}

/** One form's tries at something that can be done only once, and is followed by a login. */
export class Entrance {
  /** The logins that an earlier try may have made possible, if its reply or its login failed. */
  readonly #mayWork = new Map<string, Credentials>();

  /** Creates a person, and logs in. */
  signUp(person: { name: string; passwd: string; invitation?: string }): Promise<void> {
    const login = { pers_name: person.name, passwd: person.passwd };
    return this.#enter(
      login,
      () => withoutLogin((session) => session.createPerson({ ...person, welcome: true })),
    );
  }

  /** Sets the password of a link's person, and logs in. */
  reset(token: string, pers_no: number, passwd: string): Promise<void> {
    // `logIn` decides what is stored, so the reset's own login is on a session that ends at once.
    return this.#enter(
      { pers_no, passwd },
      () => onPassingSession((session) => session.resetPassword({ token, passwd, keep: false })),
    );
  }

  async #enter(login: Credentials, act: () => Promise<{ pers_no: number }>): Promise<void> {
    const key = JSON.stringify(login);
    let pers_no: number;
    try {
      ({ pers_no } = await act());
    } catch (error) {
      const earlier = this.#mayWork.get(key);
      if (error instanceof HttpkomError && error.mayHaveHappened) this.#mayWork.set(key, login);
      const isSpent = hasErrorName(error, "bad-token") || isRefusal(error, "PersonExists");
      if (!earlier || !isSpent) throw error;
      return await logIn(earlier).catch((failure) => {
        throw isTemporary(failure) ? failure : error;
      });
    }
    this.#mayWork.set(key, { pers_no, passwd: login.passwd });
    await logIn({ pers_no, passwd: login.passwd });
  }
}

async function onPassingSession<Result>(
  work: (session: Session) => Promise<Result>,
): Promise<Result> {
  const session = await connect(serverUrl, { client, retryFor: 0 });
  return await work(session).finally(() => session.end().catch(() => {}));
}
