import assert from "node:assert/strict";
import { times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const login = ({ persNo }, invisible = 0) => `62 ${persNo} 7Hhemligt ${invisible}`;

komTest("the WebSocket echoes, and passes calls and replies as text", async (world) => {
  const { asa, api } = await world.cast();
  const { ask } = await api.socket();
  assert.deepEqual(await ask({ any: ["thing"] }, "echo"), {
    protocol: "echo",
    ref_no: 1,
    reply: { any: ["thing"] },
  });
  assert.deepEqual(await ask(`78 ${asa.persNo}`), {
    protocol: "a",
    ref_no: 2,
    reply: "9HÅsa Öberg 10011000 0 77",
  });
  const textNos = await times(50, (index) => ask(`86 4H\n\xff${10 + index} 0 { } 0 { }`));
  const texts = await Promise.all(textNos.map(({ reply }) => ask(`25 ${reply} 0 99`)));
  assert.deepEqual(
    texts.map(({ reply }) => reply),
    await times(50, (index) => `4H\n\xff${10 + index}`),
  );
});

komTest("a rejected or malformed call is an error, and the connection lives on", async (world) => {
  const { api } = await world.cast();
  const { socket, answers, ask } = await api.socket();
  assert.partialDeepStrictEqual(await ask("90 99"), {
    ref_no: 1,
    error: "NoSuchText",
    error_code: 14,
    error_status: "99",
  });
  for (
    const request of [
      "78",
      "78 65539",
      "78 -1",
      "78 6\n2 55 0",
      "4 99Hshort",
      "4 1H€",
      "0 6 1Hx",
      "nonsense",
      78,
      "120 0",
    ]
  ) {
    assert.match((await ask(request)).error, /^Invalid "(request|conf_no|use_utc)"/);
  }
  assert.match((await ask("56", "b")).error, /"protocol"/);
  answers.length = 0;
  const unanswerable = [
    "{",
    "null",
    '{"ref_no": {}}',
    `{"protocol": "echo", "request": ${"[".repeat(1e5)}}`,
  ];
  for (const message of unanswerable) socket.send(message);
  await until(() => answers.length === unanswerable.length);
  assert.ok(answers.every(({ ref_no, status }) => ref_no === null && status === 400));
  assert.equal((await ask("56")).reply, String(api.sessionNo));
});

komTest(
  "a login or logout over the WebSocket counts for HTTP, and keeps its place in line",
  async (world) => {
    const { asa, bo } = await world.cast();
    const letter = await bo.write("Mine", { to: [bo.persNo] });
    const api = await world.session();
    const { ask } = await api.socket();
    const read = `25 ${letter} 0 9`;
    const answers = await Promise.all(
      [read, login(bo), read, "1", read, login(asa), read].map((call) => ask(call)),
    );
    assert.deepEqual(answers.map(({ reply, error }) => reply ?? error), [
      "NoSuchText",
      "",
      "4HMine",
      "",
      "NoSuchText",
      "",
      "NoSuchText",
    ]);
    assert.deepEqual((await api.get("sessions/current/who-am-i")).person, asa.ref);
    await ask("1");
    await api.expect(401, "GET", "texts/marks/");
  },
);

komTest("an invisible login that the server ends is noticed at the next refusal", async (world) => {
  const asa = await world.actor("Asa");
  const api = await world.session();
  await (await api.socket()).ask(login(asa, 1));
  await asa.call("delete-conf", { conf_no: asa.persNo });
  await api.expect(401, "GET", "texts/marks/");
  assert.equal((await api.get("sessions/current/who-am-i")).person, null);
});

komTest("a WebSocket call cannot turn off the messages that the gateway needs", async (world) => {
  const { ask } = await (await world.session()).socket();
  assert.equal((await ask("80 1 { 9 }")).reply, "");
  assert.equal((await ask("81")).reply, "4 { 5 9 12 13 }");
});

komTest("the WebSocket closes with its session, after the last reply", async (world) => {
  const api = await world.session();
  const { ask, closed } = await api.socket();
  assert.equal((await ask("55 0")).reply, "");
  assert.equal((await closed).code, 1000);
  await assert.rejects(api.socket(), /403/);
});

komTest("/websocket takes only an upgrade, and can be turned off", async (world) => {
  await (await world.session()).expect(426, "GET", "/websocket");
  assert.equal(await world.openStreams(), 0);
  await assert.rejects(
    (await world.startGateway({ disableWebsocket: true }).session()).socket(),
    /404/,
  );
});
