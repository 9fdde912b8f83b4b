import { Protection } from "./administration/protection.ts";
import type { Settings } from "./config/settings.ts";
import { App } from "./http/app.ts";
import { mainPortRoutes } from "./http/live/socket_port.ts";
import { openApiDocument } from "./http/openapi/document.ts";
import { Assets } from "./http/replies/content.ts";
import type { Route } from "./http/route.ts";
import type { Gateway } from "./http/serve.ts";
import type { Services } from "./http/services.ts";
import type { OwnAccount } from "./joining/own_account.ts";
import { PasswordLinks } from "./joining/password_links.ts";
import { SignUp } from "./joining/sign_up.ts";
import { TokenStore } from "./joining/token_store.ts";
import { reportToGraphite } from "./observe/graphite.ts";
import type { Log } from "./observe/log.ts";
import { Metrics } from "./observe/metrics.ts";
import { KeyedWrites } from "./posting/keyed_writes.ts";
import { readOrMakeKeyFile } from "./push/key_file.ts";
import { Push } from "./push/push.ts";
import { Search } from "./search/search.ts";
import { SessionStore } from "./sessions/session_store.ts";
import { DataDirectory } from "./storage/data_directory.ts";
import { deadlineIn, untilSettled } from "./util/deadline.ts";
import { Tally } from "./util/tally.ts";
import { VERSION } from "./version.ts";

function addMetrics(metrics: Metrics, store: SessionStore, log: Log): void {
  const each = (figure: "sessions" | "streams") => (): [number, string][] =>
    store.loads().map((load) => [load[figure], load.server]);
  const areUp = (): Promise<[number, string][]> =>
    Promise.all([...store.upstreams].map(async ([id, { monitor }]) => [+await monitor.isUp(), id]));
  const { budget } = store.limits;
  metrics.add("httpkom_build_info", "Always 1.", () => [[1, VERSION]], "version");
  metrics.add("httpkom_sessions", "Open sessions.", each("sessions"), "server");
  metrics.add("httpkom_streams", "Open event streams and WebSockets.", each("streams"), "server");
  metrics.add("httpkom_lyskom_up", "Whether the LysKOM server answers.", areUp, "server");
  metrics.add("httpkom_log_lines_dropped_total", "Lost log lines.", () => [[log.dropped]]);
  metrics.add("httpkom_memory_held_bytes", "Use of the memory budget.", () => [[budget.held]]);
}

/** Puts a gateway's parts together. The settings have been checked, and the log is open. */
export function composeGateway(
  settings: Settings,
  log: Log,
  routes: readonly Route[],
): { gateway: Gateway; services: Services } {
  const metrics = new Metrics();
  const { dataDir, keyFile } = settings;
  // If one of the parts that have files cannot be opened, none is left open.
  using opening = new DisposableStack();
  const opened = <Part extends { close(): unknown }>(part: Part): Part =>
    opening.adopt(part, () => void part.close());
  const directory = dataDir ? opened(new DataDirectory(dataDir)) : undefined;
  const pushKeys = keyFile ? readOrMakeKeyFile(keyFile) : undefined;
  const keyedWrites = opened(new KeyedWrites(dataDir, log));
  const tokens = opened(new TokenStore(dataDir));
  const store = opened(new SessionStore(settings, log, metrics));
  const push = pushKeys && new Push(pushKeys, store);
  opening.move();
  const search = new Search(store);
  addMetrics(metrics, store, log);
  const reference = (): string => JSON.stringify(openApiDocument(routes, settings));
  const [requests, socketCalls] = [new Tally(), new Tally()];
  const ownAccounts = new Map<string, OwnAccount>();
  const joiningParts = { settings, store, tokens, ownAccounts, log };
  const services = {
    settings,
    store,
    search,
    keyedWrites,
    push,
    tokens,
    ownAccounts,
    signUp: new SignUp(joiningParts),
    passwordLinks: new PasswordLinks(joiningParts),
    protection: new Protection(ownAccounts),
    metrics,
    log,
    assets: new Assets(),
    reference,
    requests,
    socketCalls,
  };
  const app = new App(services, mainPortRoutes(routes));
  const { graphiteHost: host, graphitePort: port } = settings;
  const stopReports = host
    ? reportToGraphite({ host, port }, () => metrics.flat(store.loads()), log)
    : undefined;

  async function close(
    seconds: number = settings.requestTimeout,
    stopListening?: () => void,
  ): Promise<void> {
    const deadline = deadlineIn(seconds);
    const quiet = (): Promise<unknown> => Promise.all([requests.empty(), socketCalls.empty()]);
    stopReports?.();
    store.refuseNewSessions();
    // WebSockets are sent away when listening stops, so their calls get a head start.
    await untilSettled(socketCalls.empty(), deadlineIn(seconds / 4));
    stopListening?.();
    await untilSettled(quiet(), deadline);
    await push?.close();
    await store.close();
    await untilSettled(quiet(), deadlineIn(0.1));
    await search.close();
    keyedWrites.close();
    tokens.close();
    directory?.close();
    log.flush();
  }

  return { gateway: Object.assign(app.handle, { close }), services };
}
