const FOLDER = new URL("../../examples/", import.meta.url);
const DEFAULT_GATEWAY = 'content="/httpkom"';

const TYPES: Record<string, string> = { html: "text/html", css: "text/css", js: "text/javascript" };

async function serveFile(request: Request, api: string): Promise<Response> {
  const path = new URL(request.url).pathname.replace(/^\/$/, "/index.html");
  const [, name, ending] = /^\/(\w+\.(html|css|js))$/.exec(path) ?? [];
  const text = name && await Deno.readTextFile(new URL(name, FOLDER)).catch(() => undefined);
  if (!text) return new Response("Not found", { status: 404 });
  return new Response(text.replace(DEFAULT_GATEWAY, () => `content="${api}"`), {
    headers: { "content-type": `${TYPES[ending]}; charset=utf-8` },
  });
}

/** Serves the example reader, pointed at `api`, from a port and so an origin of its own. */
export function serveExampleClient(api: string): { url: string; stop(): Promise<void> } {
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen: () => {} },
    (request) => serveFile(request, api),
  );
  return { url: `http://127.0.0.1:${server.addr.port}/`, stop: () => server.shutdown() };
}
