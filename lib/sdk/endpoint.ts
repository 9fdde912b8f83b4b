/** How a route's pages follow each other. */
export interface Paging {
  /** The reply's field that holds the items. */
  list: string;
  /** The query parameter that asks for a later page. */
  parameter: string;
  /** The reply's field with that parameter's value, or `true` for "skip what you have". */
  field: string;
}

/** What it takes to call a route. */
export interface Endpoint {
  /** Left out for GET, which keeps /sdk.js small. */
  method?: string;
  path: string;
  query?: string[];
  body?: "json" | "raw";
  reply?: "json" | "raw" | "socket";
  /** It takes no connection id. */
  isOpen?: true;
  /** How it may be sent again when nobody knows what became of it. Most writes may not. */
  repeat?: "freely" | "with a key";
  paging?: Paging;
  /** A long job answers in parts. The SDK sends each `next` as `cursor`, and merges the replies. */
  continues?: true;
}

/** How long to keep trying. */
export interface Patience {
  /** No retry starts later than this many milliseconds after the first try. 20,000 unless stated. */
  retryFor?: number;
  /** A request, or a stream, is given up after this many milliseconds of silence. 45,000 unless stated. */
  timeout?: number;
}

/** The second argument of every route's method. */
export interface CallOptions extends Patience {
  signal?: AbortSignal;
  /** More request headers, such as `If-Match`. */
  headers?: Record<string, string>;
  /** Is given the reply's headers, such as its `ETag`. */
  onHeaders?(headers: Headers): void;
  /** For a post or a message. Give one to make your own retries safe too; else each call gets a new one. */
  idempotencyKey?: string | number;
}
