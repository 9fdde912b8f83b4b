import assert from "node:assert/strict";
import { deadlineIn, KomConnection } from "../../lib/client/mod.ts";
import { MAX_OUTSTANDING } from "../../lib/client/pipeline.ts";
import { prepare } from "../../lib/protocol/requests.ts";
import { range, times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const open = async (world) => world.keep(await KomConnection.open(world.relay));

komTest(
  "calls go out before earlier ones are answered, up to a bound",
  { relay: true },
  async (world) => {
    const connection = await open(world);
    const release = world.relay.hold();
    const count = MAX_OUTSTANDING + 500;
    const replies = times(
      count,
      (index) =>
        connection.call("get-text-stat", { text_no: index + 1 }).catch(({ status }) => status),
    );
    await until(() => world.relay.calls(90).length >= MAX_OUTSTANDING);
    assert.equal(world.relay.calls(90).length, MAX_OUTSTANDING);
    release();
    assert.deepEqual(await replies, range(count, 1));
  },
);

komTest("a stalled server is sent a bounded number of bytes, and the rest time out unsent", {
  relay: true,
}, async (world) => {
  const connection = await open(world);
  const release = world.relay.hold();
  const large = prepare("change-what-i-am-doing", { what_am_i_doing: "x".repeat(2 ** 20) });
  const calls = range(10).map(() =>
    connection.send(large, deadlineIn(0.5), { patient: true }).catch(({ message }) => message)
  );
  assert.match(await calls[9], /did not answer in time/);
  release();
  assert.equal(
    (await Promise.all(calls)).filter((message) => message === "StringTooLong").length,
    4,
  );
  assert.equal(world.relay.calls(4).length, 4);
});

komTest("large calls and large replies pass each other without deadlock", async (world) => {
  const bo = await world.actor("Bo");
  const content = Uint8Array.from(range(130_000), (index) => index % 256);
  const text_no = await bo.write(content);
  const replies = await times(
    60,
    () =>
      Promise.all([
        bo.call("get-text", { text_no, start_char: 0, end_char: 2e5 }),
        bo.write(content),
      ]),
  );
  for (const [stored] of replies) assert.deepEqual(stored, content);
});

komTest(
  "a late reply is dropped, and the next call gets its own",
  { relay: true },
  async (world) => {
    const connection = await open(world);
    const release = world.relay.hold();
    await assert.rejects(connection.call("get-uconf-stat", { conf_no: 3 }, deadlineIn(0.05)), {
      name: "TimeoutError",
    });
    const next = connection.call("get-uconf-stat", { conf_no: 4 });
    release();
    assert.equal((await next).name, "News about LysKOM");
  },
);

komTest("closing settles every pending call, and later ones", { relay: true }, async (world) => {
  const connection = await open(world);
  const reasons = [];
  connection.listener = { onClose: ({ message }) => reasons.push(message) };
  world.relay.hold();
  const calls = times(
    MAX_OUTSTANDING + 10,
    () => connection.call("get-time", {}).catch(({ name }) => name),
  );
  connection.close("Enough.");
  connection.close("Again.");
  assert.deepEqual(new Set(await calls), new Set(["ConnectionError"]));
  await assert.rejects(connection.call("get-time", {}), /Enough/);
  assert.deepEqual(reasons, ["Enough."]);
});

komTest("a value out of range sends nothing", { relay: true }, async (world) => {
  const connection = await open(world);
  await assert.rejects(connection.call("get-uconf-stat", { conf_no: 65539 }), {
    name: "ValueError",
  });
  await connection.call("get-uconf-stat", { conf_no: 4 });
  assert.deepEqual(world.relay.calls(78), ["4"]);
});

komTest(
  "a read that leaves replies outstanding is acknowledged with a space",
  { relay: true },
  async (world) => {
    const connection = await open(world);
    await times(200, () => connection.call("get-conf-stat", { conf_no: 1 }));
    await connection.call("who-am-i", {});
    assert.match(world.relay.sent, /91 1\n +\d+ 56\n/);
  },
);

komTest("a listener that throws is blamed itself, and the connection goes on", async (world) => {
  const bo = await world.actor("Bo");
  const reported = [];
  const fail = (what) => () => {
    throw new Error(what);
  };
  await bo.call("accept-async", { request_list: [12] });
  bo.connection.listener = {
    onAsync: fail("async"),
    onAnswer: fail("answer"),
    onError: ({ message }) => reported.push(message),
  };
  await bo.call("send-message", { recipient: bo.persNo, message: "Hej" });
  assert.deepEqual([reported, bo.connection.closed], [["async", "answer"], false]);
});
