import { cpus } from "node:os";
import { administration } from "./administration.ts";
import { directory } from "./directory.ts";
import { fairness } from "./fairness.ts";
import { fanOut } from "./fan_out.ts";
import { members } from "./members.ts";
import { idleMemory, soak } from "./memory.ts";
import { overload } from "./overload.ts";
import { ownServer } from "./own_server.ts";
import { push } from "./push.ts";
import { roundTrips } from "./round_trips.ts";
import { restarts } from "./restarts.ts";
import { scaling } from "./scaling.ts";
import { search } from "./search.ts";
import { texts } from "./texts.ts";
import { throughput } from "./throughput.ts";
import { web } from "./web.ts";
import { wire } from "./wire.ts";

const PARTS = {
  "round-trips": roundTrips,
  wire,
  throughput,
  "memory": idleMemory,
  scaling,
  fairness,
  "fan-out": fanOut,
  restarts,
  members,
  push,
  overload,
  search,
  web,
  texts,
  administration,
  directory,
  "own-server": ownServer,
  soak,
};

const chosen = Deno.args.length > 0 ? Deno.args : Object.keys(PARTS);
if (!chosen.every((name) => Object.hasOwn(PARTS, name))) {
  console.error(`Usage: deno task bench [${Object.keys(PARTS).join(" | ")}]...`);
  Deno.exit(2);
}
console.log(
  `${cpus().length} cores of ${cpus()[0].model}; Deno ${Deno.version.deno} on ${Deno.build.target}`,
);
for (const name of chosen) await PARTS[name]();
