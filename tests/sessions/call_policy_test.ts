import assert from "node:assert/strict";
import { CALLS, onlyReads } from "../../lib/protocol/calls.ts";
import { effectOf, isRateLimited, isRepeatable, policyOf } from "../../lib/sessions/call_policy.ts";

const NAMES = Object.keys(CALLS);
const CALLER = {
  persNo: 7,
  sessionNo: 30,
  asyncMessages: [5, 12],
  answersTo: (sessionNo) => sessionNo === 0 || sessionNo === 30,
};

const having = (column) => NAMES.filter((name) => policyOf(name)[column]).sort();

Deno.test("a call's effect on its session", () => {
  for (
    const [name, args, effect] of [
      ["get-text", {}, "read"],
      ["create-text", {}, "write"],
      ["login", { pers_no: 8 }, "login"],
      ["logout", {}, "logout"],
      ["disconnect", { session_no: 0 }, "end"],
      ["disconnect", { session_no: 30 }, "end"],
      ["disconnect", { session_no: 31 }, "write"],
    ]
  ) assert.equal(effectOf({ name, args }, CALLER), effect, `${name} ${JSON.stringify(args)}`);
});

Deno.test("a call that only reads has no row, and one more call may be repeated", () => {
  for (const name of NAMES.filter(onlyReads)) assert.deepEqual(policyOf(name), {}, name);
  assert.deepEqual(NAMES.filter((name) => isRepeatable(name) !== onlyReads(name)), [
    "accept-async",
  ]);
});

Deno.test("every call that carries a password is rate-limited, against the person it proves", () => {
  const fieldsOf = (name) => {
    const fields = [];
    // Each argument is asked for in turn, and is given a value of any type that it will take.
    for (const value of [1, "x"]) {
      const args = new Proxy({}, {
        get: (_args, field) => (fields.push(field), /pwd|passwd|name/.test(field) ? "x" : value),
      });
      try {
        CALLS[name].arguments.write(args, "");
      } catch { /* A password comes before any argument that refuses these values. */ }
    }
    return fields;
  };
  const withPassword = NAMES.filter((name) => fieldsOf(name).some((f) => /pwd|passwd/.test(f)));
  assert.deepEqual(withPassword.sort(), ["create-person", "login", "set-passwd"]);
  assert.deepEqual(NAMES.filter(isRateLimited).sort(), ["create-conf", ...withPassword]);
  assert.equal(policyOf("login").checksPassword({ pers_no: 8 }, CALLER).persNo, 8);
  assert.equal(policyOf("set-passwd").checksPassword({ pers_no: 8 }, CALLER).persNo, 7);
});

Deno.test("a client cannot turn off what the gateway needs of a link", () => {
  const rewritten = (name, args) => policyOf(name).rewrites(args, CALLER);
  assert.deepEqual(rewritten("accept-async", { request_list: [12, 15] }), {
    request_list: [5, 12, 15],
  });
  assert.throws(() => rewritten("set-connection-time-format", { use_utc: false }), /UTC/);
});

Deno.test("the calls that change who is logged in, or what may be seen", () => {
  assert.deepEqual(having("logsIn"), ["login", "logout"]);
  assert.deepEqual(having("setsPrivilegeLevel"), ["enable"]);
});

Deno.test("a session stores its own new password, and nobody else's", () => {
  const stored = (pers_no) => policyOf("set-passwd").stores({ pers_no, new_pwd: "ny" }, CALLER);
  assert.deepEqual([stored(7).passwd, stored(8).passwd], ["ny", undefined]);
});
