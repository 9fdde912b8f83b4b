import type * as Prometheus from "prom-client";
// The package's index would also load `node:cluster` and `node:https`: 4 MiB more at every start.
import histogramModule from "prom-client/lib/histogram.js";
import registryModule from "prom-client/lib/registry.js";

const Histogram = histogramModule as unknown as typeof Prometheus.Histogram;
const Registry = registryModule as unknown as typeof Prometheus.Registry;

const BUCKETS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];

/** A metric's present values, each with its labels. */
type Values = [labels: Record<string, string | number>, value: number][];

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
  latency: Prometheus.Histogram.Internal<string>;
}

/** The gateway's counters, since it started. */
export class Metrics {
  requestsReceived = 0;
  sessionsOpened = 0;
  sessionsClosed = 0;
  readonly #registry = new Registry();
  readonly #routes = new Map<RouteLabels, RouteFigures>();
  readonly #requestLatency = this.#addHistogram(
    "httpkom_http_request_duration_seconds",
    "Time from a request to its reply's headers.",
    ["method", "route"],
  );
  readonly #callLatency = this.#addHistogram(
    "httpkom_lyskom_call_duration_seconds",
    "Time from a Protocol A call to its answer.",
    ["server"],
  );

  constructor() {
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
    this.#add("gauge", name, help, read);
  }

  /** Adds a counter whose totals are asked for when it is read. */
  addCounter(name: string, help: string, read: ReadValues): void {
    this.#add("counter", name, help, read);
  }

  countReply(route: RouteLabels, status: number, seconds: number): void {
    let figures = this.#routes.get(route);
    if (!figures) {
      const latency = this.#requestLatency.labels(route.method, route.path);
      figures = { statuses: new Map(), latency };
      this.#routes.set(route, figures);
    }
    figures.statuses.set(status, (figures.statuses.get(status) ?? 0) + 1);
    figures.latency.observe(seconds);
  }

  countCall(server: string, seconds: number): void {
    this.#callLatency.observe({ server }, seconds);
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
  prometheus(): Promise<string> {
    return this.#registry.metrics();
  }

  #addHistogram(name: string, help: string, labelNames: string[]): Prometheus.Histogram {
    return new Histogram({ name, help, labelNames, buckets: BUCKETS, registers: [this.#registry] });
  }

  #add(type: "counter" | "gauge", name: string, help: string, read: ReadValues): void {
    // The registry reads a metric through `get`, so the values need not be stored in it.
    const get = async (): Promise<object> => {
      const values = (await read()).map(([labels, value]) => ({ labels, value }));
      return { name, help, type, values };
    };
    this.#registry.registerMetric({ name, get } as unknown as Prometheus.Metric);
  }
}
