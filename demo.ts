import { parseFlags } from "./lib/config/command_line.ts";
import { checkSetting, SETTINGS } from "./lib/config/settings.ts";
import { serve, stopOnSignal } from "./lib/http/serve.ts";
import { PASSWORD } from "./lib/sandbox/actor.ts";
import { startLyskomd } from "./lib/sandbox/lyskomd.ts";
import { addSampleContent, SAMPLE_INDEXER, SAMPLE_READER } from "./lib/sandbox/sample.ts";
import { makeScratchFolder } from "./lib/sandbox/scratch.ts";
import { createGateway } from "./mod.ts";

function instructions(gateway: string): string {
  return `The demo is running. Ctrl-C stops it, and its database is thrown away.

  Web client      ${gateway}/lyskom/app/
  API reference   ${gateway}/docs
  Log in as       ${SAMPLE_READER}, Bo Ek or Cecilia Holm, with the password ${PASSWORD}

Or paste this into another terminal:

API=${gateway}/lyskom
ID=$(curl -s $API/sessions/ -d '{"client": {"name": "curl", "version": "1"}}' | grep -Eo '[0-9a-f-]{36}')
curl -s -H "Httpkom-Connection: $ID" $API/sessions/current/login -d '{"pers_name": "${SAMPLE_READER}", "passwd": "${PASSWORD}"}'
curl -s -H "Httpkom-Connection: $ID" "$API/texts/?q=cinnamon"
curl -s -H "Httpkom-Connection: $ID" "$API/persons/current/unread-texts?limit=1"
`;
}

async function demo(args: string[]): Promise<void> {
  const flags = parseFlags(args, { port: { type: "string" }, help: { type: "boolean" } });
  if (flags.help) return console.log("Usage: deno task demo [--port N]");
  const { port } = checkSetting("port", flags.port ?? SETTINGS.port.default, "--port");

  const lyskomd = await startLyskomd();
  await addSampleContent(lyskomd);
  const servers = [{ id: "lyskom", name: "Demo KOM", host: lyskomd.host, port: lyskomd.port }];
  const data = await makeScratchFolder("httpkom-demo-");
  const passwordFile = `${data.path}/password`;
  await Deno.writeTextFile(passwordFile, PASSWORD);
  const handler = createGateway({
    servers,
    logLevel: "warning",
    dataDir: data.path,
    keepSessions: true,
    indexAs: [{ server: "lyskom", person: SAMPLE_INDEXER, passwordFile }],
  });
  const gateway = serve(handler, {
    host: "127.0.0.1",
    port: port!,
    basePath: "",
  });
  stopOnSignal(() => gateway.stop().finally(() => Promise.all([lyskomd.stop(), data.remove()])));
  console.log(instructions(gateway.url));
}

await demo(Deno.args).catch((error: Error) => {
  console.error(`demo: ${error.message}`);
  Deno.exit(2);
});
