// The baseline: a bare Deno.serve that opens a socket to a LysKOM server for each POST, and waits on it.

async function hold(socket) {
  await socket.write(new TextEncoder().encode("A4Hbare\n"));
  for (const buffer = new Uint8Array(1024); await socket.read(buffer).catch(() => null) !== null;);
}

const sockets = [];

Deno.serve({ hostname: "127.0.0.1", port: 0 }, async ({ method }) => {
  if (method === "DELETE") sockets.pop().close();
  else {hold(
      sockets[
        sockets.push(await Deno.connect({ hostname: "127.0.0.1", port: Number(Deno.args[0]) })) - 1
      ],
    );}
  return new Response(null, { status: 204 });
});
