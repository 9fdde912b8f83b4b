import { V8_FLAG } from "../../lib/command/permissions.ts";
import { existsSync } from "node:fs";
import { startLyskomd } from "../../lib/sandbox/lyskomd.ts";
import {
  findProgram,
  GATEWAY,
  gatewayWriting,
  start,
  startGatewayProcess,
} from "../support/programs.ts";
import { range } from "../support/waiting.ts";

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** How long `action` takes, in milliseconds. */
export async function timed(action) {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

export async function inSequence(count, action) {
  const results = [];
  for (const index of range(count)) results.push(await action(index));
  return results;
}

/** A figure from a process's status, in KiB: VmRSS is what it holds now, and VmHWM its peak. */
export function memoryOf({ pid }, field = "VmRSS") {
  return Number(
    new RegExp(`${field}:\\s+(\\d+)`).exec(Deno.readTextFileSync(`/proc/${pid}/status`))[1],
  );
}

export function printTable(title, header, rows) {
  const cells = [header, ...rows].map((row) => row.map(String));
  const widths = header.map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  const line = (row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`;
  console.log(
    [
      `\n${title}\n`,
      line(cells[0]),
      line(widths.map((width) => "-".repeat(width))),
      ...cells.slice(1).map(line),
    ].join("\n"),
  );
}

export function findWrk() {
  const wrk = findProgram("wrk");
  if (!wrk) throw new Error("The benchmark needs wrk. Install the package of that name.");
  return wrk;
}

export const percent = (share) => `${(share * 100).toFixed(1)}%`;

/** The flags and options of a gateway that keeps its sessions in this folder. */
export const keeping = (
  dataDir,
) => [["--data-dir", dataDir, "--keep-sessions"], { command: gatewayWriting(dataDir) }];

/** Starts one of the baseline's servers. */
export async function startBare({ keep }, script, ...args) {
  const bare = keep(
    start([
      Deno.execPath(),
      "run",
      "--allow-net",
      "--allow-read",
      `${import.meta.dirname}/${script}`,
      ...args,
    ]),
  );
  [bare.url] = await bare.prints(/http:\/\/[\d.:]+(?=\/)/);
  return bare;
}

/** A lean client: it checks the status and nothing more. */
export async function openSession({ url }, person) {
  const session = {
    async send(method, path, body) {
      const headers = session.id ? { "Httpkom-Connection": session.id } : {};
      const reply = await fetch(`${url}/kom/${path}`, {
        method,
        headers,
        body: JSON.stringify(body),
      });
      if (!reply.ok) {
        throw new Error(`${method} ${path} gave ${reply.status} ${await reply.text()}`);
      }
      return reply;
    },
    text: async (...request) => (await session.send(...request)).text(),
    get: (path) => session.text("GET", path),
    close: () => session.text("DELETE", "sessions/0"),
  };
  session.id =
    JSON.parse(await session.text("POST", "sessions/", { client: { name: "bench", version: "1" } }))
      .connection_id;
  await session.text("POST", "sessions/current/login", {
    pers_no: person.persNo,
    passwd: "hemligt",
  });
  return session;
}

/** Runs a measurement with its own lyskomd. Gateways are processes, with the default settings. */
export async function withRig(measure) {
  const lyskomd = await startLyskomd({ parent: existsSync("/dev/shm") ? "/dev/shm" : undefined });
  const open = [{ close: lyskomd.stop }];
  const keep = (closable) => open[open.push(closable) - 1];
  const startGateway = async (
    server = lyskomd,
    flags = [],
    { command = GATEWAY, wrapper = [], ...options } = {},
  ) =>
    keep(
      await startGatewayProcess(server, flags, {
        stderr: "null",
        ...options,
        command: [...wrapper, ...command.toSpliced(2, 0, V8_FLAG)],
      }),
    );
  try {
    return await measure({ lyskomd, keep, startGateway });
  } finally {
    for (const closable of open.reverse()) await closable.close();
  }
}
