import { $, el, field, form } from "./dom.js";
import { openStore, storageNamed } from "./store.js";

const options = {
  client: { name: "httpkom example reader", version: "2" },
  storage: storageNamed("localStorage"),
};

/** Fetches the SDK and the list of servers, from where index.html says that the gateway is. */
export async function findGateway() {
  const address = new URL($('meta[name="gateway"]').content.trim(), location);
  const given = new URL(address.href.replace(/\/?$/, "/"));
  for (const base of [given, new URL("..", given)]) {
    const listed = await fetch(base).then((reply) => reply.json()).catch(() => null);
    const urlOf = ({ id }) => `${base}${encodeURIComponent(id)}/`;
    const servers = Object.values(listed ?? {})
      .filter((server) => server?.id && (base === given || urlOf(server) === given.href))
      .map((server) => ({ name: server.name, url: urlOf(server) }));
    if (servers.length === 0) continue;
    const choices = openStore("localStorage", `reader ${given} `);
    return { sdk: await import(`${base}sdk.js`), servers, choices };
  }
  throw new Error(`No gateway answers at ${address}.`);
}

const lastServer = ({ servers, choices }) =>
  servers.find(({ url }) => url === choices.get("server")) ?? servers[0];

/** The session of an earlier visit, and its server's address. */
export async function resumeLogin(gateway) {
  const { url } = lastServer(gateway);
  return { url, session: await gateway.sdk.resume(url, options) };
}

function explain(error, name) {
  if (error.message.startsWith("recipient not found")) throw new Error(`Nobody is called ${name}.`);
  const [, matches] = /^ambiguous recipient.*\(matches (.*)\)$/.exec(error.message) ?? [];
  throw matches ? new Error(`Several persons match: ${matches}.`) : error;
}

export function loginForm(gateway, lastName, onLogin) {
  const { sdk, servers, choices } = gateway;
  const server = el("select", servers.map(({ name, url }) => el("option", { value: url }, name)));
  server.value = lastServer(gateway).url;
  const name = el("input", { autocomplete: "username", required: true, value: lastName });
  const password = el("input", { type: "password", autocomplete: "current-password" });

  async function logIn() {
    const [url, pers_name] = [server.value, name.value.trim()];
    const session = await sdk.connect(url, options);
    await session.login({ pers_name, passwd: password.value }).catch((error) =>
      explain(error, pers_name)
    );
    if (servers.length > 1) choices.set("server", url);
    onLogin({ url, session });
  }

  return form(
    "form.card.stack.login",
    logIn,
    el("h1", servers.length > 1 ? "Welcome" : `Welcome to ${servers[0].name}`),
    servers.length > 1 && field("Server", server),
    field("Name", name),
    field("Password", password),
    el("button.primary", "Log in"),
  );
}
