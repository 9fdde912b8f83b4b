import { gzipSync } from "node:zlib";
import { encodeUtf8 } from "../../util/charsets.ts";
import { tagOf } from "./conditional.ts";

/** A reply that is not JSON made from a value. */
export class Content {
  constructor(
    readonly type: string,
    readonly body: string | Uint8Array | ReadableStream<Uint8Array>,
  ) {}
}

/** Content that is the same for everyone, so that its tag and its gzipped form are made once. */
export class Asset extends Content {
  readonly tag: string;
  readonly gzipped: Uint8Array;

  constructor(type: string, override readonly body: Uint8Array) {
    super(type, body);
    this.tag = tagOf(type, body);
    this.gzipped = gzipSync(body);
  }
}

type Made = string | Uint8Array;

/** One gateway's assets. Each is made when it is first asked for. */
export class Assets {
  readonly #made = new Map<string, Promise<Asset>>();

  get(name: string, type: string, make: () => Made | Promise<Made>): Promise<Asset> {
    return this.#made.getOrInsertComputed(name, async () => {
      const body = await make();
      return new Asset(type, typeof body === "string" ? encodeUtf8(body) : body);
    });
  }
}
