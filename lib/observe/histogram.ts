const BOUNDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];

export type Labels = Record<string, string | number>;

/** One line of a metric, as Prometheus's library takes it. */
export interface Sample {
  labels: Labels;
  value: number;
  metricName?: string;
}

/** Counts durations in seconds. The library's histogram adds 4% to a read, and 3 MiB to a start. */
export class Histogram {
  /** For each bound, and last for what is above them all. */
  readonly #counts: number[] = Array(BOUNDS.length + 1).fill(0);
  #sum = 0;

  observe(seconds: number): void {
    this.#counts[BOUNDS.findLastIndex((bound) => bound < seconds) + 1]++;
    this.#sum += seconds;
  }

  samples(name: string, labels: Labels): Sample[] {
    let total = 0;
    return [
      ...this.#counts.map((count, at) => ({
        metricName: `${name}_bucket`,
        labels: { le: BOUNDS[at] ?? "+Inf", ...labels },
        value: total += count,
      })),
      { metricName: `${name}_sum`, labels, value: this.#sum },
      { metricName: `${name}_count`, labels, value: total },
    ];
  }
}
