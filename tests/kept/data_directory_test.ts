import assert from "node:assert/strict";
import { DataDirectory } from "../../lib/storage/data_directory.ts";
import { createGateway } from "../../mod.ts";
import { pause } from "../support/waiting.ts";

const SPAWNER = `
  for (let left = 20; left > 0; left--) new Deno.Command("true").outputSync();
  postMessage("done");`;

Deno.test("a closed directory is free at once, also while the process starts others", async () => {
  const folder = await Deno.makeTempDir();
  const worker = new Worker(`data:text/javascript,${encodeURIComponent(SPAWNER)}`, {
    type: "module",
  });
  let isDone = false;
  worker.onmessage = () => isDone = true;
  try {
    while (!isDone) {
      for (let left = 200; left > 0; left--) {
        const directory = new DataDirectory(folder);
        assert.doesNotThrow(() => [directory.close(), directory.close()]);
      }
      await pause(0);
    }
  } finally {
    worker.terminate();
    await Deno.remove(folder, { recursive: true });
  }
});

Deno.test("a gateway that cannot open one of its files leaves the directory free", async () => {
  const dataDir = await Deno.makeTempDir();
  const servers = [{ id: "kom", host: "127.0.0.1", port: 1 }];
  try {
    await Deno.writeTextFile(`${dataDir}/keys.db`, "Not a database.");
    assert.throws(() => createGateway({ servers, dataDir }), /keys\.db/);
    new DataDirectory(dataDir).close();
  } finally {
    await Deno.remove(dataDir, { recursive: true });
  }
});
