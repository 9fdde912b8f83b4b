// Over real sockets, whose buffers take some megabytes before the gateway feels a reader stall.

import assert from "node:assert/strict";
import { giveWay } from "../../lib/util/pace.ts";
import { connectTo } from "../support/raw_http.ts";
import { frame, rawSocket } from "../support/sockets.ts";
import { range, times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

komTest("an event stream that nobody reads is closed, and the session lives on", async (world) => {
  const { asa, bo, api } = await world.cast();
  await connectTo(
    world,
    `GET /kom/sessions/current/events?Httpkom-Connection=${api.id} HTTP/1.1\r\nHost: x\r\n\r\n`,
  );
  await until(() => world.openStreams());
  const message = "\x01".repeat(1024);
  await times(5000, () => bo.call("send-message", { recipient: asa.persNo, message }));
  await until(async () => await world.openStreams() === 0);
  await api.get("sessions/current/who-am-i");
});

const MIB = 2 ** 20;
const heldBy = (world) => world.services.store.limits.budget.held;
/** The code in the close frame that a raw socket has received. */
function closeCodeOf({ tail }) {
  const at = tail.lastIndexOf("\x88");
  return tail.charCodeAt(at + 2) * 256 + tail.charCodeAt(at + 3);
}

const echo = (request) => frame(JSON.stringify({ protocol: "echo", request }));

/** Opens a socket that asks for `count` texts of 128 KiB, and reads none. */
async function askWithoutReading(world, api, textNo, count) {
  const raw = await rawSocket(world, api);
  const call = frame(JSON.stringify({ protocol: "a", request: `25 ${textNo} 0 999999` }));
  await raw.send(...range(count).map(() => call));
  return raw;
}

async function withLargeText(world) {
  const { bo, conf, api } = await world.cast();
  return { api, textNo: await bo.write("x".repeat(131_072), { to: [conf] }) };
}

/** Notes the most that the budget has held, from now on. */
function watchPeak(world) {
  const peak = { bytes: 0 };
  const timer = setInterval(() => peak.bytes = Math.max(peak.bytes, heldBy(world)), 1);
  world.keep({ close: () => clearInterval(timer) });
  return peak;
}

komTest("unread replies are counted, and dropped after --body-timeout", async (world) => {
  const { api, textNo } = await withLargeText(world);
  const peak = watchPeak(world);
  const raw = await world.withTimeouts(
    { bodyTimeout: 2 },
    () => askWithoutReading(world, api, textNo, 150),
  );
  // An empty budget does not show that replies were dropped: the server may only be slow.
  await until(async () => await world.openStreams() === 0);
  await until(() => peak.bytes > MIB / 4 && heldBy(world) < MIB / 16);
  await api.get("sessions/current/who-am-i");
  raw.readOn();
  await until(() => raw.ended);
  assert.ok(raw.received < 100 * 131_072, `${raw.received} bytes`);
});

komTest("a client that is slow to start reading gets every reply", async (world) => {
  const { api, textNo } = await withLargeText(world);
  const raw = await askWithoutReading(world, api, textNo, 100);
  await until(() => heldBy(world) > MIB / 4);
  await raw.send(frame(JSON.stringify({ protocol: "a", ref_no: "last", request: "56" })));
  raw.readOn();
  await until(() => raw.tail.includes('"ref_no":"last","reply"'));
  assert.ok(raw.received > 100 * 131_072);
  await until(() => heldBy(world) < MIB / 16);
});

komTest("sockets that read nothing hold no more than their client's share", {
  options: { memoryBudget: "16MiB", maxStreams: 8 },
}, async (world) => {
  const api = await world.session();
  const bystander = await (await world.session()).socket();
  const peak = watchPeak(world);
  const message = echo("x".repeat(MIB));
  const sockets = await times(8, () => rawSocket(world, api));
  for (const raw of sockets) raw.send(...range(10).map(() => message));
  await until(() => peak.bytes > 3 * MIB);
  assert.equal((await bystander.ask("Hej", "echo")).reply, "Hej");
  for (const raw of sockets) raw.readOn();
  await until(() => sockets.some(({ tail }) => tail.includes("--memory-budget")));
  assert.ok(peak.bytes < 6.5 * MIB, `${peak.bytes} bytes`);
});

komTest("no more is read from a client that is behind with its replies", async (world) => {
  const raw = await rawSocket(world, await world.session());
  const peak = watchPeak(world);
  const message = echo("x".repeat(MIB / 2));
  const sending = raw.send(...range(80).map(() => message), echo("last"));
  // The sockets' buffers fill, and then the same bytes stay held however many turns pass.
  let [held, unchanged] = [0, 0];
  await until(() => {
    unchanged = held === heldBy(world) ? unchanged + 1 : 0;
    return (held = heldBy(world)) > MIB / 2 && unchanged > 20;
  });
  raw.readOn();
  await sending;
  await until(() => raw.tail.includes('"last"'));
  assert.ok(peak.bytes < 3 * MIB, `${peak.bytes} bytes`);
});

komTest("a socket that reads nothing is really closed", async (world) => {
  const { api, textNo } = await withLargeText(world);
  await world.withTimeouts({ bodyTimeout: 1 }, () => askWithoutReading(world, api, textNo, 150));
  await until(async () => await world.openStreams() === 0 && heldBy(world) === 0);
});

const UNFINISHED = {
  "a frame": [frame("x".repeat(MIB), { length: MIB + 1 })],
  "fragments": range(4).map((at) =>
    frame("x".repeat(MIB / 4), { opcode: at ? 0 : 1, isLast: false })
  ),
  "a frame behind a whole one": [echo(1), frame("x".repeat(MIB), { length: MIB + 1 })],
};

for (const [form, frames] of Object.entries(UNFINISHED)) {
  komTest(
    `an unfinished message is counted, and dropped after --body-timeout: ${form}`,
    async (world) => {
      const api = await world.session();
      const raw = await world.withTimeouts({ bodyTimeout: 2 }, () => rawSocket(world, api));
      const peak = watchPeak(world);
      raw.readOn();
      await raw.send(...frames);
      await until(() => raw.ended);
      assert.ok(peak.bytes > MIB);
      assert.match(raw.tail, /--body-timeout[^]*"status":408/);
      assert.equal(closeCodeOf(raw), 1008);
      await until(async () => await world.openStreams() === 0 && heldBy(world) === 0);
    },
  );
}

komTest("fragments without end are refused at the limit", async (world) => {
  const raw = await rawSocket(world, await world.session());
  raw.readOn();
  const part = (opcode) => frame("x".repeat(MIB / 2), { opcode, isLast: false });
  await raw.send(part(1), ...range(8).map(() => part(0)));
  await until(() => raw.ended);
  assert.match(raw.tail, /"status":413/);
});

komTest(
  "a message in over 1,024 fragments closes its socket, and pings are no message",
  async (world) => {
    const raw = await rawSocket(world, await world.session());
    const held = heldBy(world);
    raw.readOn();
    await raw.send(frame("ping", { opcode: 9 }));
    await until(() => raw.tail.includes("ping"));
    assert.equal(heldBy(world), held);
    await raw.send(...range(1025).map((at) => frame("x", { opcode: at ? 0 : 1, isLast: false })));
    await until(() => raw.ended);
    assert.equal(closeCodeOf(raw), 1008);
  },
);

komTest("unfinished messages past a client's share are refused", {
  options: { memoryBudget: "16MiB" },
}, async (world) => {
  const api = await world.session();
  const sockets = await times(8, () => rawSocket(world, api));
  for (const raw of sockets) raw.readOn();
  for (const raw of sockets) await raw.send(frame("x".repeat(1.5 * MIB), { length: 2 * MIB }));
  await until(() => sockets.filter(({ tail }) => tail.includes('"status":429')).length >= 5);
  await until(() => sockets.filter((raw) => raw.ended && closeCodeOf(raw) === 1013).length >= 5);
  assert.ok(heldBy(world) <= 6 * MIB);
  const { ask } = await (await world.session()).socket();
  assert.equal((await ask("x".repeat(MIB), "echo")).reply.length, MIB);
});

komTest(
  "a peer that answers no ping is dropped, and a quiet one that does stays",
  async (world) => {
    const api = await world.session();
    await world.withTimeouts({ bodyTimeout: 1 }, async () => {
      const { ask } = await api.socket();
      await (await rawSocket(world, api)).readOn();
      await (await rawSocket(world, api)).readOn();
      assert.equal((await ask("56")).reply, String(api.sessionNo));
    });
  },
);

komTest("a request that never ends its headers is dropped", async (world) => {
  const { url } = world.at(world.api());
  await world.withTimeouts({ bodyTimeout: 0.2, requestTimeout: 0.2 }, async () => {
    const socket = await connectTo(
      { url, keep: (it) => world.keep(it) },
      "GET /websocket HTTP/1.1\r\n",
    );
    assert.equal(await socket.read(new Uint8Array(1)), null);
  });
});

komTest("a client's flood of small messages is taken a little at a time", async (world) => {
  const api = await world.session();
  const sockets = await times(16, () => rawSocket(world, api));
  const { socketCalls } = world.services;
  const begin = socketCalls.begin.bind(socketCalls);
  let [taken, mostInOneTurn] = [0, 0];
  socketCalls.begin = () => (taken++, begin());
  for (const raw of sockets) raw.readOn();
  const flood = range(500).map(() => echo(1));
  for (const raw of sockets) raw.send(...flood);
  for (let before = 0; taken < 16 * 500 && !sockets.some(({ ended }) => ended); before = taken) {
    await giveWay();
    mostInOneTurn = Math.max(mostInOneTurn, taken - before);
  }
  assert.equal(taken, 16 * 500);
  assert.ok(mostInOneTurn < 250, `${mostInOneTurn} messages`);
});

komTest("no more is read from a client with a thousand calls unanswered", {
  relay: true,
  options: { trustProxy: true },
}, async (world) => {
  const sockets = await times(4, async () => rawSocket(world, await world.session()));
  const other = await rawSocket(world, await world.session(), "X-Forwarded-For: 192.0.2.1\r\n");
  for (const raw of [...sockets, other]) raw.readOn();
  const call = (ref_no) => frame(JSON.stringify({ protocol: "a", ref_no, request: "35" }));
  const release = world.relay.hold();
  for (const raw of sockets) raw.send(...range(800).map(call));
  await until(() => world.relay.calls(35).length > 1000);
  for (const index of range(30)) {
    await other.send(echo(index));
    await until(() => other.tail.includes(`"reply":${index}}`));
  }
  assert.ok(world.relay.calls(35).length < 1100);
  release();
  await until(() => sockets.every(({ tail }) => tail.includes('"ref_no":799,"reply"')));
});
