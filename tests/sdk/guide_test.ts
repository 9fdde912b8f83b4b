import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { findProgram, ROOT } from "../support/programs.ts";
import { komTest } from "../support/world.ts";
import { outputOf } from "./support.ts";

komTest("the programmer's guide's commands answer an unread text", {
  ignore: !findProgram("curl") || !findProgram("jq"),
}, async (world) => {
  const { bo, conf, api } = await world.cast();
  const textNo = await bo.write("Räka\n?", { to: [conf] });
  const guide = readFileSync(`${ROOT}/docs/programmer-guide.md`, "utf8");
  const [, commands] = /```sh\n([^]*?)```/.exec(guide);
  const env = { API: `${world.url}/kom`, NAME: "åsa", PASSWORD: "hemligt", no_proxy: "*" };
  await outputOf(["sh", "-ec", commands], { env });

  const [answer] = (await api.get(`textstats/${textNo}`)).comment_in_list;
  assert.equal((await api.get(`texts/${answer.text_no}`)).body, "Noted.");
  const { unread_texts } = await api.get(`persons/current/memberships/${conf}/unread`);
  assert.deepEqual([unread_texts.includes(textNo), await world.openSessions()], [false, 1]);
});
