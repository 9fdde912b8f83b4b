import assert from "node:assert/strict";
import { findProgram, ROOT, run, scratchFolder } from "../support/programs.ts";
import { komTest } from "../support/world.ts";

const systemdAnalyze = findProgram("systemd-analyze");

komTest(
  "systemd accepts the unit, and rates it as hardened",
  { ignore: !systemdAnalyze },
  async (world) => {
    const unit = `${await scratchFolder(world)}/httpkom.service`;
    await Deno.writeTextFile(
      unit,
      (await Deno.readTextFile(`${ROOT}/deploy/httpkom.service`)).replace(
        "/usr/local/bin/httpkom",
        Deno.execPath(),
      ),
    );
    assert.partialDeepStrictEqual(await run([systemdAnalyze, "verify", unit]), {
      code: 0,
      output: "",
    });
    const { code, output } = await run([
      systemdAnalyze,
      "security",
      "--offline=true",
      "--threshold=20",
      unit,
    ]);
    assert.equal(code, 0, output);
  },
);
