import assert from "node:assert/strict";
import { encodeAuxItem } from "../../lib/kom/texts/aux_items.ts";
import { komTest } from "../support/world.ts";

komTest("an attachment has the Content-ID of its MIME headers", async (world) => {
  const { bo, conf, api } = await world.cast();
  for (
    const [data, expected] of [
      ["Content-Type: image/png\nContent-ID: <logo@example.org>\nX: y", "logo@example.org"],
      ["content-id:\n <a.b>", "a.b"],
      ["Content-Id: bare", "bare"],
      ["X-Content-ID: <other>", undefined],
    ]
  ) {
    const textNo = await bo.call("create-text", {
      text: new Uint8Array([10]),
      misc_info: [{ type: "recpt", value: conf }],
      aux_items: [encodeAuxItem({ tag: 10102, data })],
    });
    assert.equal((await api.get(`texts/${textNo}`)).content_id, expected);
  }
});
