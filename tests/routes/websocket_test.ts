import assert from "node:assert/strict";
import { createGateway } from "../../mod.ts";
import { sparePort } from "../support/ports.ts";
import { askRaw } from "../support/raw_http.ts";
import { frame, rawSocket } from "../support/sockets.ts";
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

komTest(
  "a rejected or malformed call is an error, and the connection lives on",
  async (world) => {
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
  },
);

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

komTest(
  "an invisible login that the server ends is noticed at the next refusal",
  async (world) => {
    const asa = await world.actor("Asa");
    const api = await world.session();
    await (await api.socket()).ask(login(asa, 1));
    await asa.call("delete-conf", { conf_no: asa.persNo });
    await api.expect(401, "GET", "texts/marks/");
    assert.equal((await api.get("sessions/current/who-am-i")).person, null);
  },
);

komTest(
  "a WebSocket call cannot turn off the messages that the gateway needs",
  async (world) => {
    const { ask } = await (await world.session()).socket();
    assert.equal((await ask("80 1 { 9 }")).reply, "");
    assert.equal((await ask("81")).reply, "4 { 5 9 12 13 }");
  },
);

komTest("the WebSocket closes with its session, after the last reply", async (world) => {
  const api = await world.session();
  const { ask, closed } = await api.socket();
  assert.equal((await ask("55 0")).reply, "");
  assert.equal((await closed).code, 1000);
  await assert.rejects(api.socket(), /403/);
});

komTest("/websocket takes only an upgrade, with a session", async (world) => {
  const api = await world.session();
  await world.at(api).expect(426, "GET", "/websocket");
  await world.at(world.api()).expect(403, "GET", "/websocket");
  await world.at(api).expect(405, "POST", "/websocket", {});
  const noKey = { Upgrade: "websocket", Connection: "Upgrade, close" };
  const line = `GET /websocket?Httpkom-Connection=${api.id}`;
  assert.match(await askRaw(world.at(api), line, noKey), /^HTTP\/1.1 426 [^]*only a WebSocket/);
  assert.equal(await world.openStreams(), 0);
});

komTest("on the main port, an upgrade is a 404 that names the flag", async (world) => {
  for (const api of [await world.session(), world.api()]) {
    const raw = await rawSocket({ at: (same) => same, keep: (it) => world.keep(it) }, api);
    assert.equal(raw.status, 404);
    await api.refused(404, /--websocket-port/, "GET", "/websocket");
  }
  assert.equal(await world.openStreams(), 0);
});

komTest("--disable-websocket overrides a port", async (world) => {
  const servers = [{ id: "kom", host: world.lyskomd.host, port: world.lyskomd.port }];
  const websocketPort = sparePort();
  const gateway = world.keep(
    createGateway({ servers, websocketPort, disableWebsocket: true, logLevel: "off" }),
  );
  assert.equal(gateway.websocketUrl, undefined);
  await assert.rejects(Deno.connect({ hostname: "127.0.0.1", port: websocketPort }), /refused/);
  const reply = await gateway(new Request("http://localhost/websocket"));
  assert.equal(reply.status, 404);
  assert.match((await reply.json()).error_msg, /--disable-websocket/);
});

komTest("a message over the limit gets an error, and close code 1009", async (world) => {
  const { socket, answers, closed, ask } = await (await world.session()).socket();
  const largest = "x".repeat(2 ** 21 - 50);
  assert.equal((await ask(largest, "echo")).reply, largest);
  socket.send("å".repeat(2 ** 20 + 1));
  assert.equal((await closed).code, 1009);
  assert.partialDeepStrictEqual(answers[1], { ref_no: null, status: 413 });
});

komTest("a WebSocket counts against --max-streams until it closes", {
  options: { maxStreams: 2 },
}, async (world) => {
  const api = world.at(await world.session());
  const [first] = await times(2, () => api.socket());
  await assert.rejects(api.socket(), /429/);
  await first.close();
  await until(async () => await world.openStreams() === 1);
  await api.socket();
});

komTest("each port serves only its own paths, under the base path", {
  options: { basePath: "/httpkom" },
}, async (world) => {
  const api = await world.session();
  const reply = await api.fetch("GET", "/websocket");
  assert.match((await reply.json()).error_msg, /--websocket-port/);
  const { ask } = await api.socket();
  assert.equal((await ask("56")).reply, String(api.sessionNo));
  for (const path of ["/httpkom/metrics", "/httpkom/kom/sessions/current/who-am-i", "/websocket"]) {
    assert.match(await askRaw(world.at(api), `GET ${path}`), /^HTTP\/1.1 404 [^]*No such server/);
  }
  for (const line of ["TRACE /httpkom/websocket", "nonsense"]) {
    assert.match(await askRaw(world.at(api), line), /^HTTP\/1.1 400 /);
  }
});

komTest("an upgrade is logged and limited by its client's address", {
  options: { maxNewPersons: 1 },
}, async (world) => {
  const api = await world.session();
  const create = async (address, name) => {
    const raw = await rawSocket(world, api, `X-Forwarded-For: ${address}\r\n`);
    raw.readOn();
    const request = `89 1H${name} 1Hx 00000000 0 { }`;
    await raw.send(frame(JSON.stringify({ protocol: "a", request })));
    return (await until(() => /"reply"|"status":\d+/.exec(raw.tail)))[0];
  };
  assert.deepEqual(
    [
      await create("192.0.2.1", "P"),
      await create("192.0.2.1", "Q"),
      await create("192.0.2.2", "R"),
    ],
    ['"reply"', '"status":429', '"reply"'],
  );
  const line = /"route":"\/websocket","status":101,"ms":[\d.]+,"client":"192.0.2.2","server":"kom"/;
  await until(() => line.test(world.log));
  assert.ok(!world.log.includes(api.id));
});
