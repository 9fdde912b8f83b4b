// Prometheus's text format. prom-client takes 20 times as long to count a request, and 4 MiB to load.

const BUCKETS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];

export type Labels = Record<string, string | number>;

/** One line of a metric: a suffix to its name, its labels and its value. */
export type Sample = [suffix: string, labels: Labels, value: number];

/** Counts durations by size. */
export class Histogram {
  readonly #counts = new Array<number>(BUCKETS.length + 1).fill(0);
  #sum = 0;

  observe(seconds: number): void {
    let bucket = 0;
    while (bucket < BUCKETS.length && seconds > BUCKETS[bucket]) bucket++;
    this.#counts[bucket]++;
    this.#sum += seconds;
  }

  samples(labels: Labels): Sample[] {
    let total = 0;
    const buckets = this.#counts.map((
      count,
      index,
    ): Sample => ["_bucket", { ...labels, le: BUCKETS[index] ?? "+Inf" }, total += count]);
    return [...buckets, ["_sum", labels, this.#sum], ["_count", labels, total]];
  }
}

/** One metric, with its help and type lines. */
export function formatMetric(
  name: string,
  type: "counter" | "gauge" | "histogram",
  help: string,
  samples: Sample[],
): string {
  const lines = samples.map(([suffix, labels, value]) => {
    const pairs = Object.entries(labels).map(([key, text]) =>
      `${key}=${JSON.stringify(String(text))}`
    );
    return `${name}${suffix}${pairs.length ? `{${pairs.join(",")}}` : ""} ${value}\n`;
  });
  return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines.join("")}`;
}
