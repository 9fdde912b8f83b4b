// The scripts in docs/programmer-guide.md, as its reader would run them: from the packed tarball.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { writeFileSync } from "node:fs";
import libmime from "libmime";
import { PASSWORD } from "../../lib/sandbox/actor.ts";
import { clubTest, GENERAL, signUp, startClub } from "../support/own_server.ts";
import { findProgram, run } from "../support/programs.ts";
import { komTest } from "../support/world.ts";
import { installPackedSdk, samplesIn } from "./support.ts";

const SETUP = { ignore: !findProgram("npm") };

/** Gives a function that runs the guide's script with this name. */
async function install(world, name) {
  const cwd = await installPackedSdk(world);
  const script = samplesIn("programmer-guide.md").find((code) => code.includes(`name: "${name}"`));
  writeFileSync(`${cwd}/${name}.js`, script);
  const options = { cwd, env: { KOM_PASSWORD: PASSWORD } };
  return (...args) => run(["node", `${name}.js`, `${world.url}/kom`, ...args.map(String)], options);
}

async function unreadOfBot(world, confNo) {
  const bot = await world.session();
  await bot.expect(201, "POST", "sessions/current/login", {
    pers_name: "Tärning",
    passwd: PASSWORD,
  });
  return (await bot.get(`persons/current/memberships/${confNo}/unread`)).unread_texts;
}

/** Splits at each line that begins with "From ", as mail programs do. */
function readMbox(mbox) {
  return mbox.split(/^From .*\n/m).slice(1).map((mail) => {
    const end = mail.indexOf("\n\n");
    const headers = Object.entries(libmime.decodeHeaders(mail.slice(0, end)))
      .map(([name, [value]]) => [name, libmime.decodeWords(value)]);
    return { ...Object.fromEntries(headers), content: Buffer.from(mail.slice(end), "base64") };
  });
}

komTest("the guide's bot gets a person on an open server", SETUP, async (world) => {
  const { bo, conf } = await world.cast();
  await bo.write("Old\nroll d6", { to: [conf] });
  const { code, output } = await (await install(world, "enrol"))("Tärning", conf);
  assert.equal(code, 0, output);
  const later = await bo.write("New\nroll d6", { to: [conf] });
  assert.deepEqual(await unreadOfBot(world, conf), [later]);
});

clubTest("the guide's bot gets a person by invitation on an own server", SETUP, async (world) => {
  const club = await startClub(world);
  const admin = await signUp(world, "Bo Ek", club.token);
  const raised = { "Httpkom-Privileges": "raised" };
  const { token } = await admin.expect(201, "POST", "invitations/", {}, raised);
  const text = { subject: "Dice", body: "d6", recipient_list: [{ recpt: { conf_no: GENERAL } }] };
  await admin.expect(201, "POST", "texts/", text);

  const enrol = await install(world, "enrol");
  assert.match((await enrol("Tärning", GENERAL)).output, /An invitation is needed/);
  const { code, output } = await enrol("Tärning", GENERAL, club.link.replace(club.token, token));
  assert.equal(code, 0, output);
  const { text_no } = await admin.expect(201, "POST", "texts/", text);
  assert.deepEqual(await unreadOfBot(world, GENERAL), [text_no]);
});

komTest("the guide's export gives a whole conference as mbox", SETUP, async (world) => {
  const { bo, conf, api } = await world.cast();
  const author = await world.actor('Märta "M" Åkerström-Lindqvist, <kassör>');
  const subject = `Räksmörgås ${"🦐".repeat(30)} =?x?= och ${"kaffe ".repeat(20)}\rBcc: x`;
  const body = `From here\n\nFrom me Sat Jan 02 06:00:00 2027\n>From å\n${"ö".repeat(2000)}`;
  const to = [conf];
  const root = await author.write(`${subject}\n${body}`, { to });
  const old = await bo.write(Buffer.from("Sv: räka\nSmörgås", "latin1"), {
    to,
    commentTo: root,
    contentType: "x-kom/text;charset=iso-8859-1",
  });
  const photo = Buffer.from([0x89, 0, 0xff, 10, 13]);
  await bo.write(Buffer.concat([Buffer.from("\n"), photo]), {
    to,
    footnoteTo: old,
    contentType: "image/png",
  });
  await Promise.all(Array.from({ length: 110 }, (_, n) => bo.write(`No ${n}\n`, { to })));
  await bo.write("Last\nOne \nline", {
    to,
    commentTo: old,
    contentType: "text/plain;format=flowed",
  });
  await bo.write("Private\nNo", { to: [bo.persNo], commentTo: root });

  const mbox = await install(world, "mbox");
  const { code, output } = await mbox("åsa", conf);
  assert.equal(code, 0, output);
  assert.match(output, /^From \S+ \w{3} \w{3} \d\d \d\d:\d\d:\d\d \d{4}\n/);
  assert.deepEqual(output.split("\n").filter((line) => !/^[ -~]{0,78}$/.test(line)), []);
  // Python's parser puts a space between the pieces of a name, so it must be one.
  assert.doesNotMatch(output, /^From: .*\n =\?/m);

  const mails = readMbox(output);
  assert.deepEqual([mails.length, new Set(mails.map((mail) => mail["message-id"])).size], [
    114,
    114,
  ]);
  const [first, second, third] = mails;
  const last = mails.at(-1);
  assert.deepEqual(
    [first.from, first.subject, `${first.content}`, first["in-reply-to"]],
    [`${author.name} <${author.persNo}@127.0.0.1>`, subject, body, undefined],
  );
  const { creation_time } = await api.get(`textstats/${root}`);
  assert.equal(Date.parse(first.date), Date.parse(creation_time));
  assert.deepEqual(
    [second.subject, `${second.content}`, second["content-type"], second["in-reply-to"]],
    ["Sv: räka", "Smörgås", "text/plain; charset=utf-8", first["message-id"]],
  );
  assert.deepEqual([third["content-type"], third.content], ["image/png", photo]);
  assert.deepEqual([last["in-reply-to"], last.references, last["content-type"]], [
    second["message-id"],
    `${first["message-id"]} ${second["message-id"]}`,
    "text/plain; charset=utf-8; format=flowed",
  ]);
  const { no_of_unread } = await api.get(`persons/current/memberships/${conf}/unread`);
  assert.equal(no_of_unread, 114);

  // A conference that cannot be read must not look like an empty one.
  assert.equal((await mbox("åsa", bo.persNo)).code, 1);
});
