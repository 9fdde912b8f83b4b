import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import * as z from "zod";
import { EVENTS } from "../../lib/api/events.ts";
import { ROUTES } from "../../routes/mod.ts";
import { generate } from "../../tools/sdk/build.ts";
import { declarations } from "../../tools/sdk/declarations.ts";
import { findProgram, ROOT } from "../support/programs.ts";
import { komTest } from "../support/world.ts";
import { installPackedSdk, outputOf } from "./support.ts";

const GENERATED = `${ROOT}/lib/sdk/generated`;

Deno.test("the generated SDK matches the routes, the events and its own source", async () => {
  const fresh = await generate();
  assert.deepEqual(readdirSync(GENERATED).sort(), Object.keys(fresh).sort());
  const stale = Object.keys(fresh).filter((name) =>
    readFileSync(`${GENERATED}/${name}`, "utf8") !== fresh[name]
  );
  assert.deepEqual(stale, [], `Run \`deno task sdk\` to renew ${stale.join(", ")}.`);
});

Deno.test("a changed declaration changes the SDK, and one that it cannot type is refused", () => {
  const readText = ROUTES.find(({ name }) => name === "readText");
  const typesWith = (change, events) =>
    declarations([{ ...readText, ...change }], events)["types.ts"];
  assert.match(
    typesWith({ reply: z.object({ novel: z.int().nullable() }) }),
    /"novel": number \| null/,
  );
  assert.match(
    typesWith({ query: z.object({ novel: z.boolean().optional() }) }),
    /"novel"\?: boolean/,
  );
  assert.match(
    typesWith({}, { ...EVENTS, novel: z.object({ a: z.string() }) }),
    /"novel": {\n"a": string/,
  );
  assert.throws(
    () => typesWith({ query: z.object({ text_no: z.int() }) }),
    /two inputs of one name/,
  );
  assert.throws(() => typesWith({ reply: z.any() }), /no type for/);
});

komTest("/sdk.js is one module under 40 KB, with a method for each route", async (world) => {
  const reply = await fetch(`${world.url}/sdk.js`);
  const script = await reply.text();
  assert.match(reply.headers.get("content-type"), /^text\/javascript/);
  assert.ok(Buffer.byteLength(script) < 40_000);
  const { connect } = await import(`data:text/javascript,${encodeURIComponent(script)}`);
  const session = await connect(`${world.url}/kom`, { client: { name: "mine", version: "1" } });
  const own = Object.getOwnPropertyNames(Object.getPrototypeOf(session));
  for (const { name } of ROUTES) {
    assert.ok(typeof session[name] === "function" && !own.includes(name), name);
  }
});

const PROGRAM = (url, textNo) => `
  import { connect, RefusedError, type Text } from "@httpkom/sdk";
  const session = await connect("${url}", { client: { name: "mine", version: "1" } });
  await session.login({ pers_name: "åsa", passwd: "hemligt" });
  const text: Text = await session.readText({ text_no: ${textNo} });
  console.log(text.author.pers_name, text.subject, text.body);
  for await (const { subject } of session.each("findTexts", { q: "räka" })) console.log(subject);
  await session.readText({ text_no: 999 }).catch((error) => console.log(error instanceof RefusedError && error.refusal));
  await new Promise<void>((resolve) => {
    session.on("send-message", ({ sender, text }) => resolve(console.log(sender.pers_name, text)));
    session.sendMessage({ recipient: { conf_no: session.person!.pers_no }, text: "Hej" });
  });
  session.stopListening();

  export async function mistakes() {
    await connect("", { client: { name: "", version: "" }, storage: localStorage, fetch });
    await session.findTexts({ marked: true, text_nos: [1, 2], since: new Date(), until: "2030-01-01" });
    await session.findConferences({ created_since: new Date() });
    await session.setUnread({ conf_no: 1, since: new Date() });
    await connect("", { client: { name: "", version: "" }, credentials: { pers_name: "", passwd: "" } });
    for await (const text of session.follow({ conf_no: 1 })) await session.reply(text, { body: "" });
    // @ts-expect-error: a required input is missing.
    await session.readText({});
    // @ts-expect-error: an input has the wrong type.
    await session.markText({ text_no: 1, type: "high" });
    // @ts-expect-error: the reply has no such field.
    (await session.readOverview()).texts;
    // @ts-expect-error: the event has no such field.
    session.on("mark", ({ sender }) => sender);
    // @ts-expect-error: there is no such event.
    session.on("nothing", () => {});
    // @ts-expect-error: the route has no pages.
    session.each("readText", { text_no: 1 });
  }`;

komTest("the packed SDK, installed elsewhere, type-checks and reads a text under Node", {
  ignore: !findProgram("npm"),
}, async (world) => {
  const { bo, conf } = await world.cast();
  const textNo = await bo.write("Räka\n🦐", { to: [conf] });
  const cwd = await installPackedSdk(world);
  writeFileSync(`${cwd}/use.ts`, PROGRAM(`${world.url}/kom`, textNo));
  const readme = readFileSync(`${cwd}/node_modules/@httpkom/sdk/README.md`, "utf8");
  assert.doesNotMatch(readme, /\]\((?!#|https:)/);
  assert.match(readme, /`docs\/events.md` in the gateway's source/);
  const tsc = (await import("typescript")).default.sys.getExecutingFilePath().replace(
    /[^/]*$/,
    "tsc.js",
  );
  await outputOf(
    ["node", tsc, "--strict", "--module", "nodenext", "--target", "es2022", "use.ts"],
    { cwd },
  );
  assert.equal(
    await outputOf(["node", "use.js"], { cwd }),
    "Bo Ek Räka 🦐\nRäka\nNoSuchText\nÅsa Öberg Hej\n",
  );
});
