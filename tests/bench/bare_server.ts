// The baseline: a bare Deno.serve that returns ready-made JSON for each path in a file.

const replies = new Map(JSON.parse(await Deno.readTextFile(Deno.args[0])));
const headers = { "content-type": "application/json" };

Deno.serve(
  { hostname: "127.0.0.1", port: 0 },
  ({ url }) => new Response(replies.get(url.slice(url.indexOf("/kom/"))), { headers }),
);
