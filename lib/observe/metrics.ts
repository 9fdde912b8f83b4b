import { Histogram, type Sample } from "./histogram.ts";

const REQUESTS = "httpkom_http_request_duration_seconds";
const CALLS = "httpkom_lyskom_call_duration_seconds";

/** A metric's present values, each with the value of its label if it has one. */
type Values = [value: number, label?: string][];

/** What is open on one server just now. */
export interface ServerLoad {
  server: string;
  sessions: number;
  streams: number;
}

/** A route as metrics see it. Labels come from the route table alone, never from a request. */
export interface RouteLabels {
  method: string;
  path: string;
}

/** The gateway's counters, since it started. */
export class Metrics {
  requestsReceived = 0;
  sessionsOpened = 0;
  sessionsClosed = 0;
  readonly #readers: (() => Promise<object>)[] = [];
  readonly #routes = new Map<RouteLabels, { statuses: Map<number, number>; times: Histogram }>();
  readonly #callTimes = new Map<string, Histogram>();

  /** Adds a metric whose values are asked for when it is read. */
  add(name: string, help: string, read: () => Values | Promise<Values>, label?: string): void {
    const toSample = ([value, given]: Values[0]): Sample => ({
      value,
      labels: label ? { [label]: given! } : {},
    });
    this.#readers.push(async () => metric(name, help, (await read()).map(toSample)));
  }

  countReply(route: RouteLabels, status: number, seconds: number): void {
    const { statuses, times } = this.#routes
      .getOrInsertComputed(route, () => ({ statuses: new Map(), times: new Histogram() }));
    statuses.set(status, (statuses.get(status) ?? 0) + 1);
    times.observe(seconds);
  }

  countCall(server: string, seconds: number): void {
    this.#callTimes.getOrInsertComputed(server, () => new Histogram()).observe(seconds);
  }

  /** The flat counters of `/stats` and Graphite. */
  flat(loads: ServerLoad[]): Record<string, number> {
    const sessions = loads.reduce((sum, load) => sum + load.sessions, 0);
    const counters: Record<string, number> = {
      "httpkom.http.requests.received.last": this.requestsReceived,
      "httpkom.sessions.opened.last": this.sessionsOpened,
      "httpkom.sessions.open.last": sessions,
      // httpkom counts connecting a session and storing it apart. Here they are one step.
      "httpkom.sessions.komsessions.connected.last": this.sessionsOpened,
      "httpkom.sessions.komsessions.saved.last": this.sessionsOpened,
      "httpkom.sessions.komsessions.deleted.last": this.sessionsClosed,
      "httpkom.sessions.komsessions.active.last": sessions,
      "httpkom.streams.open.last": loads.reduce((sum, load) => sum + load.streams, 0),
    };
    for (const { labels, value } of this.#replies()) {
      const name = `httpkom.http.responses.sent.${labels.status}.last`;
      counters[name] = (counters[name] ?? 0) + value;
    }
    return counters;
  }

  /** Everything, in Prometheus's text format. */
  async prometheus(): Promise<string> {
    const { Registry } = await import("@prometheus-io/client");
    const requestTimes = [...this.#routes]
      .flatMap(([{ method, path }, { times }]) => times.samples(REQUESTS, { method, route: path }));
    const callTimes = [...this.#callTimes]
      .flatMap(([server, times]) => times.samples(CALLS, { server }));
    return Registry.aggregate([[
      metric(REQUESTS, "Time from a request to its reply's headers.", requestTimes),
      metric(CALLS, "Time from a Protocol A call to its answer.", callTimes),
      metric("httpkom_http_requests_total", "Answered requests.", this.#replies()),
      ...await Promise.all(this.#readers.map((read) => read())),
    ]]).metrics();
  }

  #replies(): Sample[] {
    return [...this.#routes].flatMap(([{ method, path: route }, { statuses }]) =>
      [...statuses].map(([status, value]) => ({ value, labels: { method, route, status } }))
    );
  }
}

/** A metric as Prometheus's library takes it. By convention, the name's ending tells its type. */
function metric(name: string, help: string, values: Sample[]): object {
  const type = name.endsWith("_total")
    ? "counter"
    : name.endsWith("_seconds")
    ? "histogram"
    : "gauge";
  return { name, help, type, values };
}
