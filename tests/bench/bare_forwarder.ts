// The most that a gateway could do: the bare server, but it first asks lyskomd for the text's status
// on the session's own connection. It waits for the end of the reply, and reads nothing of it.

const [file, port, persNo, ...ids] = Deno.args;
const replies = new Map(JSON.parse(await Deno.readTextFile(file)));
const headers = { "content-type": "application/json" };
const encoder = new TextEncoder();

async function openLink() {
  const socket = await Deno.connect({ hostname: "127.0.0.1", port: Number(port) });
  socket.setNoDelay(true);
  const [waiting, input, output] = [[], new Uint8Array(1024), new Uint8Array(64)];
  (async () => {
    for (let length; (length = await socket.read(input));) {
      for (let at = 0; at < length; at++) if (input[at] === 0x0a) waiting.shift()();
    }
  })();
  const ask = (line) =>
    new Promise((resolve) => {
      waiting.push(resolve);
      socket.write(output.subarray(0, encoder.encodeInto(line, output).written));
    });
  await ask("A4Hbare\n");
  await ask("1 80 0 { }\n");
  await ask(`1 62 ${persNo} 7Hhemligt 1\n`);
  return ask;
}

const links = new Map();
for (const id of ids) links.set(id, await openLink());

Deno.serve({ hostname: "127.0.0.1", port: 0 }, async (request) => {
  const path = request.url.slice(request.url.indexOf("/kom/"));
  const textNo = path.slice("/kom/texts/".length);
  await links.get(request.headers.get("httpkom-connection"))(`1 90 ${textNo}\n`);
  return new Response(replies.get(path), { headers });
});
