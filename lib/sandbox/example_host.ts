import page from "../../examples/client.html" with { type: "text" };

const DEFAULT_GATEWAY = "http://127.0.0.1:5001/lyskom";

/** Serves the example client, pointed at `api`, from a port and so an origin of its own. */
export function serveExampleClient(api: string): { url: string; stop(): Promise<void> } {
  const html = page.replace(DEFAULT_GATEWAY, api);
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen: () => {} },
    () => new Response(html, { headers: { "content-type": "text/html; charset=utf-8" } }),
  );
  return { url: `http://127.0.0.1:${server.addr.port}/`, stop: () => server.shutdown() };
}
