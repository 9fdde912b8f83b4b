import assert from "node:assert/strict";
import { usableContact } from "../../lib/push/contact.ts";
import { serviceOf } from "../../lib/push/origins.ts";
import { Pacing } from "../../lib/push/pacing.ts";
import { sparePort } from "../support/ports.ts";
import { startPushService } from "../support/push_service.ts";
import { range, times, until } from "../support/waiting.ts";
import { letter, metric, PUSH, pushTest, say, subscriptions } from "./support.ts";

const reply = (status, headers) => new Response(null, { status, headers });

Deno.test("only the browser makers' services, and those that are named, are allowed", () => {
  const named = ["http://127.0.0.1:8000"];
  const allowed = [
    "https://fcm.googleapis.com/fcm/send/a",
    "https://FCM.googleapis.com:443/wp/a",
    "https://jmt17.google.com/fcm/send/a",
    "https://updates.push.services.mozilla.com/wpush/v2/a",
    "https://web.push.apple.com/a",
    "https://wns2-par02p.notify.windows.com/w/?token=a",
    "http://127.0.0.1:8000/a",
  ];
  const foreign = [
    "http://fcm.googleapis.com/a",
    "https://fcm.googleapis.com:8443/a",
    "https://web.push.apple.com:8443/a",
    "https://fcm.googleapis.com.example.org/a",
    "https://fcm.googleapis.com@example.org/a",
    "https://user@fcm.googleapis.com/a",
    "https://example.org/fcm.googleapis.com",
    "https://notpush.apple.com/a",
    "blob:https://fcm.googleapis.com/a",
    "blob:http://127.0.0.1:8000/a",
    "http://127.0.0.1:8001/a",
    "file:///a",
  ];
  assert.deepEqual([...allowed, ...foreign].filter((url) => serviceOf(url, named)), allowed);
});

Deno.test("tries are made at growing pauses, or when the service says, and then given up", () => {
  const pacing = new Pacing();
  const pause = (retryAfter) => {
    const start = performance.now();
    const isRetried = pacing.putOff(retryAfter);
    const [least, most] = [performance.now(), start].map((now) => (pacing.nextTry - now) / 1000);
    return { isRetried, is: (seconds) => least <= seconds + 0.001 && seconds - 0.001 <= most };
  };
  for (
    const [retryAfter, seconds] of [[undefined, 1], [undefined, 2], [90, 90], [-5, 1], [1e9, 86400]]
  ) {
    assert.ok(pause(retryAfter).is(seconds), `${retryAfter}`);
  }
  assert.equal(range(20).findIndex(() => !pause().isRetried), 14);
});

pushTest("a 404 or a 410 ends the subscription, and leaves the session", async (world) => {
  const { asa, bo, api } = await world.cast();
  for (const status of [404, 410]) {
    const device = await world.subscribe(api);
    device.answer = () => reply(status);
    await say(bo, asa, "Hej");
    await until(async () => await subscriptions(world) === 0);
    assert.equal(device.tries.length, 1);
  }
  await world.restartGateway([api]);
  assert.equal(await subscriptions(world), 0);
  await api.get("texts/marks/");
});

pushTest("a 429 or a 5xx is tried again, no sooner than Retry-After", async (world) => {
  const { asa, bo } = await world.cast();
  const answers = [
    [() => reply(429, { "Retry-After": "2" }), 2000],
    [() => reply(503, { "Retry-After": new Date(Date.now() + 3000).toUTCString() }), 1900],
    [() => reply(500), 1000],
    [() => reply(406, { "Retry-After": "soon" }), 1000],
  ];
  const devices = await times(answers.length, async (at) => {
    const device = await world.subscribe(await world.session(asa));
    device.answer = () => device.tries.length === 1 ? answers[at][0]() : undefined;
    return device;
  });
  const textNo = await letter(bo, asa);
  await until(() => devices.every(({ tries }) => tries.length > 0));
  await say(bo, asa, "No reason to hurry");
  for (const [at, device] of devices.entries()) {
    await device.next(2);
    assert.deepEqual(new Set(device.shown.map(({ text_no }) => text_no)), new Set([textNo, null]));
    assert.ok(device.tries[1].at - device.tries[0].at >= answers[at][1], `answer ${at}`);
  }
});

pushTest("a redirect is not followed, and no endpoint is logged", async (world) => {
  const { asa, bo, api } = await world.cast();
  const nobody = `http://127.0.0.1:${sparePort()}`;
  await world.restartGateway([api], { pushOrigins: [world.pushService.origin, nobody] });
  const device = await world.subscribe(api);
  await world.subscribe(await world.session(asa), { endpoint: `${nobody}/a-telling-path` });
  device.answer = () =>
    device.tries.length === 1 ? reply(307, { Location: "/elsewhere" }) : undefined;
  await say(bo, asa, "First");
  await say(bo, asa, "Second");
  assert.equal((await device.next()).body, "Second");
  assert.ok(!world.pushService.paths.includes("/elsewhere"));
  await until(() => /"outcome":"later"/.test(world.log) && /"status":307/.test(world.log));
  for (const secret of ["a-telling-path", device.subscription.endpoint.split("/").at(-1), api.id]) {
    assert.ok(!world.log.includes(secret), secret);
  }
  assert.equal(await metric(world, 'httpkom_push_requests_total{outcome="refused"}'), 1);
});

pushTest(
  "a service that never answers delays no request, no other service and no shutdown",
  async (world) => {
    const { asa, bo, api } = await world.cast();
    const other = world.keep(startPushService());
    await world.restartGateway([api], { pushOrigins: [world.pushService.origin, other.origin] });
    const sessions = await times(20, () => world.session(asa));
    for (const session of sessions) {
      (await world.subscribe(session)).answer = () => new Promise(() => {});
    }
    const device = other.device((await api.get("push-key")).public_key);
    await api.expect(204, "PUT", PUSH, device.subscription);
    await say(bo, asa, "First");
    await until(() => world.pushService.paths.length === 16);
    await letter(bo, asa);
    await device.next(2);
    for (const session of sessions) await session.get("texts/1");
    assert.equal(world.pushService.paths.length, 16);
    await sessions[0].expect(204, "POST", "sessions/current/logout");
    await world.gateway.close(0);
    assert.doesNotMatch(world.log, /"outcome":"later"/);
  },
);

pushTest("the contact is one that Apple accepts, whatever the gateway is called", async (world) => {
  const { asa, bo, api } = await world.cast();
  await world.restartGateway([api], {
    servers: [{ id: "kom", host: "localhost", port: world.relay.port }],
  });
  for (
    const Origin of ["null", "https://localhost", "https://kom.local", "https://10.0.0.7:8443"]
  ) {
    const device = await world.subscribe(api, {}, { Origin });
    await say(bo, asa, Origin);
    await until(() => device.shown.some(({ body }) => body === Origin));
    assert.equal(device.tries[0].contact, "mailto:postmaster@example.org");
  }
  const choices = [
    "http://kom.example.org",
    "https://kom.example.org:8443",
    "mailto:postmaster@a.se",
  ];
  assert.deepEqual([0, 2].map((at) => usableContact(...choices.slice(at))), choices.slice(1));
});

pushTest("a service's reason for a refusal is logged, without the endpoint", async (world) => {
  const { asa, bo, api } = await world.cast();
  const device = await world.subscribe(api);
  const { endpoint } = device.subscription;
  const answers = [
    [
      Response.json({ reason: "BadJwtToken" }, { status: 403 }),
      /"status":403,"reason":.*BadJwtToken/,
    ],
    [new Response(`No key for ${endpoint} ${"x ".repeat(9999)}`, { status: 400 }), /No key for/],
    [reply(401, { "X-WNS-Error-Description": "Token expired" }), /"reason":"Token expired"/],
  ];
  for (const [response, logged] of answers) {
    device.answer = () => response;
    await say(bo, asa, "Hej");
    await until(() => logged.test(world.log));
  }
  assert.ok(!world.log.includes(endpoint.slice(-12)) && !world.log.includes("x ".repeat(200)));
});
