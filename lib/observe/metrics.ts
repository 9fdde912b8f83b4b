import { formatMetric, Histogram, type Sample } from "./prometheus.ts";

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
  readonly #gauges: (() => string)[] = [];
  readonly #routes = new Map<RouteLabels, RouteFigures>();
  readonly #calls = new Map<string, Histogram>();

  /** Adds a metric whose values, each with its labels, are asked for when it is read. */
  addGauge(
    name: string,
    help: string,
    read: () => [labels: Record<string, string>, value: number][],
  ): void {
    this.#gauges.push(() =>
      formatMetric(name, "gauge", help, read().map((sample) => ["", ...sample]))
    );
  }

  countReply(route: RouteLabels, status: number, seconds: number): void {
    let figures = this.#routes.get(route);
    if (!figures) {
      this.#routes.set(route, figures = { statuses: new Map(), latency: new Histogram() });
    }
    figures.statuses.set(status, (figures.statuses.get(status) ?? 0) + 1);
    figures.latency.observe(seconds);
  }

  countCall(server: string, seconds: number): void {
    let latency = this.#calls.get(server);
    if (!latency) this.#calls.set(server, latency = new Histogram());
    latency.observe(seconds);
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
  prometheus(loads: ServerLoad[], droppedLogLines: number = 0): string {
    const routes = [...this.#routes].map(([{ method, path }, figures]) => (
      { labels: { method, route: path }, ...figures }
    ));
    const requests = routes.flatMap(({ labels, statuses }) =>
      [...statuses].map(([status, count]): Sample => ["", { ...labels, status }, count])
    );
    const open = (what: "sessions" | "streams"): Sample[] =>
      loads.map((load) => ["", { server: load.server }, load[what]]);
    return [
      formatMetric("httpkom_sessions", "gauge", "Open sessions.", open("sessions")),
      formatMetric(
        "httpkom_streams",
        "gauge",
        "Open event streams and WebSockets.",
        open("streams"),
      ),
      formatMetric("httpkom_http_requests_total", "counter", "Answered requests.", requests),
      formatMetric(
        "httpkom_http_request_duration_seconds",
        "histogram",
        "Time from a request to its reply's headers.",
        routes.flatMap(({ labels, latency }) => latency.samples(labels)),
      ),
      formatMetric(
        "httpkom_lyskom_call_duration_seconds",
        "histogram",
        "Time from a Protocol A call to its answer.",
        [...this.#calls].flatMap(([server, latency]) => latency.samples({ server })),
      ),
      formatMetric(
        "httpkom_log_lines_dropped_total",
        "counter",
        "Log lines that could not be written.",
        [["", {}, droppedLogLines]],
      ),
      ...this.#gauges.map((format) => format()),
    ].join("");
  }
}
