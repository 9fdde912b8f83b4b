import { Counter, Gauge, Histogram, Registry } from "@prometheus-io/client";

const buckets = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];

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
  readonly #registry = new Registry();
  readonly #requestTimes = new Histogram({
    name: "httpkom_http_request_duration_seconds",
    help: "Time from a request to its reply's headers.",
    labelNames: ["method", "route"],
    buckets,
    registers: [this.#registry],
  });
  readonly #callTimes = new Histogram({
    name: "httpkom_lyskom_call_duration_seconds",
    help: "Time from a Protocol A call to its answer.",
    labelNames: ["server"],
    buckets,
    registers: [this.#registry],
  });
  readonly #replies = new Counter<string>({
    name: "httpkom_http_requests_total",
    help: "Answered requests.",
    labelNames: ["method", "route", "status"],
    registers: [this.#registry],
  });

  /** Adds a metric whose values are asked for when it is read. It is a counter if named `_total`. */
  add(name: string, help: string, read: () => Values | Promise<Values>, label?: string): void {
    new (name.endsWith("_total") ? Counter : Gauge)({
      name,
      help,
      labelNames: label ? [label] : [],
      registers: [this.#registry],
      async collect(this: Pick<Counter<string>, "reset" | "inc">) {
        const values = await read();
        this.reset();
        for (const [value, given] of values) this.inc(label ? { [label]: given! } : {}, value);
      },
    });
  }

  countReply({ method, path: route }: RouteLabels, status: number, seconds: number): void {
    this.#replies.inc({ method, route, status });
    this.#requestTimes.observe({ method, route }, seconds);
  }

  countCall(server: string, seconds: number): void {
    this.#callTimes.observe({ server }, seconds);
  }

  /** The flat counters of `/stats` and Graphite. */
  async flat(loads: ServerLoad[]): Promise<Record<string, number>> {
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
    for (const { labels, value } of (await this.#replies.get()).values) {
      const name = `httpkom.http.responses.sent.${labels.status}.last`;
      counters[name] = (counters[name] ?? 0) + value;
    }
    return counters;
  }

  /** Everything, in Prometheus's text format. */
  prometheus(): Promise<string> {
    return this.#registry.metrics();
  }
}
