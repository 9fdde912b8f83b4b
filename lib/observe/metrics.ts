import { Histogram, type Labels, type Sample } from "./histogram.ts";

/** A metric's present values, each with its labels. */
type Values = [labels: Labels, value: number][];

type ReadValues = () => Values | Promise<Values>;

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

interface RouteFigures {
  statuses: Map<number, number>;
  latency: Histogram;
}

/** The gateway's counters, since it started. */
export class Metrics {
  requestsReceived = 0;
  sessionsOpened = 0;
  sessionsClosed = 0;
  readonly #readers: (() => Promise<object>)[] = [];
  readonly #routes = new Map<RouteLabels, RouteFigures>();
  readonly #callLatencies = new Map<string, Histogram>();

  constructor() {
    this.#add(
      "histogram",
      "httpkom_http_request_duration_seconds",
      "Time from a request to its reply's headers.",
      (name) =>
        [...this.#routes].flatMap(([{ method, path }, { latency }]) =>
          latency.samples(name, { method, route: path })
        ),
    );
    this.#add(
      "histogram",
      "httpkom_lyskom_call_duration_seconds",
      "Time from a Protocol A call to its answer.",
      (name) =>
        [...this.#callLatencies].flatMap(([server, latency]) => latency.samples(name, { server })),
    );
    this.addCounter(
      "httpkom_http_requests_total",
      "Answered requests.",
      () =>
        [...this.#routes].flatMap(([{ method, path }, { statuses }]) =>
          [...statuses].map(([status, count]) => [{ method, route: path, status }, count])
        ) as Values,
    );
  }

  /** Adds a gauge whose values are asked for when it is read. */
  addGauge(name: string, help: string, read: ReadValues): void {
    this.#add("gauge", name, help, () => toSamples(read));
  }

  /** Adds a counter whose totals are asked for when it is read. */
  addCounter(name: string, help: string, read: ReadValues): void {
    this.#add("counter", name, help, () => toSamples(read));
  }

  countReply(route: RouteLabels, status: number, seconds: number): void {
    const figures = this.#routes.getOrInsertComputed(
      route,
      () => ({ statuses: new Map(), latency: new Histogram() }),
    );
    figures.statuses.set(status, (figures.statuses.get(status) ?? 0) + 1);
    figures.latency.observe(seconds);
  }

  countCall(server: string, seconds: number): void {
    this.#callLatencies.getOrInsertComputed(server, () => new Histogram()).observe(seconds);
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
    for (const { statuses } of this.#routes.values()) {
      for (const [status, count] of statuses) {
        const name = `httpkom.http.responses.sent.${status}.last`;
        counters[name] = (counters[name] ?? 0) + count;
      }
    }
    return counters;
  }

  /** Everything, in Prometheus's text format. */
  async prometheus(): Promise<string> {
    // Loaded only now, since it takes about 2 MiB and most gateways are never asked.
    const { Registry } = await import("@prometheus-io/client");
    const metrics = await Promise.all(this.#readers.map((read) => read()));
    return Registry.aggregate([metrics]).metrics();
  }

  #add(
    type: "counter" | "gauge" | "histogram",
    name: string,
    help: string,
    read: (name: string) => Sample[] | Promise<Sample[]>,
  ): void {
    this.#readers.push(async () => ({ name, help, type, values: await read(name) }));
  }
}

async function toSamples(read: ReadValues): Promise<Sample[]> {
  return (await read()).map(([labels, value]) => ({ labels, value }));
}
