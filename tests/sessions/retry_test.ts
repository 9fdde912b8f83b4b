import assert from "node:assert/strict";
import { ConnectionError, TimeoutError } from "../../lib/client/errors.ts";
import { LoginChangedError } from "../../lib/kom/errors.ts";
import { KomError } from "../../lib/protocol/errors.ts";
import { errorToReport, runsAgain } from "../../lib/sessions/retry.ts";
import { OverBudgetError } from "../../lib/util/budget.ts";

const cut = new ConnectionError("Cut.");
const malformed = new ConnectionError("Bad reply.", { cause: new Error() });
const late = new TimeoutError();
const refusal = KomError.of("no-such-text", 7);
const loggedOut = new LoginChangedError(false);
const noRoom = new OverBudgetError("share");

const USUAL = {
  effect: "read",
  needsLogin: true,
  keepsOrder: false,
  hasWritten: false,
  wasOvertaken: false,
  hasWaitedForMemory: false,
  session: "open",
  linkIsClosed: false,
  person: "same",
};
const CUT = { error: cut, linkIsClosed: true };

/** The facts that differ from the usual, and what follows: "again", "same", or another error. */
const TABLE = [
  [{ error: refusal }, "same"],
  [{ error: late }, "same"],
  [CUT, "again"],
  [{ ...CUT, effect: "write" }, "again"],
  [{ ...CUT, keepsOrder: true }, "same"],
  [{ ...CUT, error: malformed }, "same"],
  [{ ...CUT, linkIsClosed: false }, "same"],
  [{ ...CUT, session: "lost" }, "same"],
  [{ ...CUT, session: "dismissed" }, "NoSessionError"],
  [{ ...CUT, session: "suspended" }, "StoppingError"],
  [{ ...CUT, effect: "write", hasWritten: true }, "UncertainWriteError"],
  [{ ...CUT, effect: "write", hasWritten: true, session: "suspended" }, "UncertainWriteError"],
  [{ ...CUT, effect: "write", hasWritten: true, session: "dismissed" }, "NoSessionError"],
  [{ ...CUT, effect: "login", hasWritten: true }, "same"],
  [{ ...CUT, effect: "login", hasWritten: true, keepsOrder: true }, "UncertainWriteError"],
  [{ error: late, effect: "login", hasWritten: true }, "UncertainWriteError"],
  [{ ...CUT, wasOvertaken: true, person: "other" }, "LoginChangedError"],
  [{ error: late, effect: "write", hasWritten: true }, "UncertainWriteError"],
  [{ error: refusal, effect: "write", hasWritten: true }, "same"],
  [{ error: refusal, wasOvertaken: true }, "same"],
  [{ error: refusal, wasOvertaken: true, person: "other" }, "LoginChangedError"],
  [{ error: refusal, wasOvertaken: true, person: "nobody" }, "LoginChangedError"],
  [{ error: refusal, wasOvertaken: true, session: "dismissed" }, "NoSessionError"],
  [{ error: loggedOut, person: "nobody" }, "same"],
  [{ error: loggedOut, person: "nobody", needsLogin: false }, "again"],
  [{ error: loggedOut, needsLogin: false, wasOvertaken: true }, "same"],
  [{ error: noRoom }, "again"],
  [{ error: noRoom, keepsOrder: true }, "same"],
  [{ error: noRoom, effect: "write", hasWritten: true }, "same"],
  [{ error: new OverBudgetError("never") }, "same"],
  [{ error: late, hasWaitedForMemory: true }, "OverBudgetError"],
];

Deno.test("what follows a failed attempt", () => {
  for (const [unusual, expected] of TABLE) {
    const facts = { ...USUAL, ...unusual };
    const reported = errorToReport(facts);
    const outcome = runsAgain(facts) ? "again" : reported === facts.error ? "same" : reported.name;
    assert.equal(outcome, expected, JSON.stringify(unusual));
  }
});

Deno.test("an overtaken request says whether someone else is logged in", () => {
  const loggedIn = (person) =>
    errorToReport({ ...USUAL, error: refusal, wasOvertaken: true, person }).loggedIn;
  assert.deepEqual([loggedIn("other"), loggedIn("nobody")], [true, false]);
});

Deno.test("whatever the other facts, nothing is done twice or for the next person", () => {
  const choices = {
    error: [cut, malformed, late, refusal, loggedOut, noRoom],
    effect: ["read", "write", "login", "logout", "end"],
    session: ["open", "dismissed", "lost", "suspended"],
    person: ["same", "other", "nobody"],
  };
  let all = [{}];
  for (const name of ["error", ...Object.keys(USUAL)]) {
    const values = choices[name] ?? [false, true];
    all = all.flatMap((facts) => values.map((value) => ({ ...facts, [name]: value })));
  }
  const repeated = all.filter(runsAgain);
  assert.ok(repeated.length > 0);
  for (const { hasWritten, keepsOrder, wasOvertaken, person } of repeated) {
    assert.ok(!hasWritten && !keepsOrder && !(wasOvertaken && person !== "same"));
  }
});
