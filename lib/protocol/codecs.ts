import { ValueError } from "./errors.ts";
import { decodeLatin1, isLatin1 } from "../util/latin1.ts";
import type { Reader } from "./reader.ts";

/** One Protocol A type. Writing checks the range, since the server lets integers wrap. */
export interface Codec<T> {
  read(reader: Reader): T;
  /** The wire form, one character for each byte. Throws a `ValueError` that names `field`. */
  write(value: T, field: string): string;
}

/** The TypeScript type of a codec's values. */
export type Value<C> = C extends Codec<infer T> ? T : never;

/** Named codecs, in wire order. */
export type Fields = Record<string, Codec<unknown>>;

/** The TypeScript type of a structure. */
export type Values<F extends Fields> = { [Name in keyof F]: Value<F[Name]> };

/** An integer codec, and the largest value that it takes. */
export interface IntegerCodec extends Codec<number> {
  max: number;
}

function unsigned(max: number): IntegerCodec {
  return {
    max,
    read: (reader) => reader.integer(),
    write(value, field) {
      if (Number.isInteger(value) && value >= 0 && value <= max) return String(value);
      throw new ValueError(field, `must be a whole number from 0 to ${max}`);
    },
  };
}

export const int8: IntegerCodec = unsigned(0xff);
export const int16: IntegerCodec = unsigned(0xffff);
export const int32: IntegerCodec = unsigned(0xffff_ffff);

export const bool: Codec<boolean> = {
  read(reader) {
    const value = reader.integer();
    return value > 1 ? reader.fail("0 or 1") : value === 1;
  },
  write: (value) => value ? "1" : "0",
};

export const float: Codec<number> = {
  read(reader) {
    const value = Number.parseFloat(reader.word());
    return Number.isNaN(value) ? reader.fail("a decimal number") : value;
  },
  write(value, field) {
    if (Number.isFinite(value)) return String(value);
    throw new ValueError(field, "must be a finite number");
  },
};

/** A string of Latin-1 text: a name, a password or a message. */
export const string: Codec<string> = {
  read: (reader) => decodeLatin1(reader.string()),
  write(value, field) {
    if (typeof value === "string" && isLatin1(value)) return `${value.length}H${value}`;
    throw new ValueError(field, "must be text with only Latin-1 characters", "not-latin1");
  },
};

/** A string whose encoding the protocol does not know. */
export const bytes: Codec<Uint8Array> = {
  read: (reader) => reader.lastingString(),
  write(value, field) {
    if (value instanceof Uint8Array) return `${value.length}H${decodeLatin1(value)}`;
    throw new ValueError(field, "must be bytes");
  },
};

/** The reply of a call that returns nothing. */
export const nothing: Codec<void> = { read: () => {}, write: () => "" };

/** A moment in time. The connection must have selected UTC. */
export const time: Codec<Date> = {
  read(reader) {
    const seconds = reader.integer();
    const minutes = reader.integer();
    const hours = reader.integer();
    const day = reader.integer();
    const month = reader.integer();
    const year = reader.integer() + 1900;
    // Weekday, day of the year and daylight saving add nothing in UTC.
    for (let skipped = 0; skipped < 3; skipped++) reader.integer();
    const moment = Date.UTC(year, month, day, hours, minutes, seconds);
    return Number.isNaN(moment) ? reader.fail("a time") : new Date(moment);
  },
  write(value, field) {
    const year = value.getUTCFullYear();
    if (!(year >= 1900)) throw new ValueError(field, "must be a time from 1900 on");
    return [
      value.getUTCSeconds(),
      value.getUTCMinutes(),
      value.getUTCHours(),
      value.getUTCDate(),
      value.getUTCMonth(),
      year - 1900,
      value.getUTCDay(),
      Math.floor((value.getTime() - Date.UTC(year, 0)) / 86_400_000),
      0,
    ].join(" ");
  },
};

/**
 * Compiles a function that returns an object with these fields. `valueOf` gives the source of each,
 * which may use `input` and `parts`. With a loop over the names, which all structures would share,
 * a read takes over 3% longer, and a text's status 6% more memory.
 */
function compileBuilder<Input, Built>(
  names: string[],
  valueOf: (at: number) => string,
  parts?: unknown[],
): (input: Input) => Built {
  const fields = names.map((name, at) => `${JSON.stringify(name)}: ${valueOf(at)}`);
  return new Function("parts", `return (input) => ({ ${fields.join(", ")} });`)(parts);
}

/** A bit string, and the value with every bit clear. */
export interface BitsCodec<Name extends string> extends Codec<Record<Name, 0 | 1>> {
  none: Readonly<Record<Name, 0 | 1>>;
}

/** A bit string with these flags, in wire order. */
export function bits<const Name extends string>(...names: Name[]): BitsCodec<Name> {
  const named = compileBuilder<(0 | 1)[], Record<Name, 0 | 1>>(names, (at) => `input[${at}] ?? 0`);
  return {
    none: named([]),
    read(reader) {
      const values = reader.bits();
      return values.length === names.length ? named(values) : reader.fail(`${names.length} bits`);
    },
    write: (flags) => names.map((name) => flags[name] ? "1" : "0").join(""),
  };
}

/** An array. One that the server sends as a length alone reads as empty, if `elidable`. */
export function array<T>(element: Codec<T>, { elidable = false } = {}): Codec<T[]> {
  return {
    read(reader) {
      const length = reader.integer();
      const values: T[] = [];
      if ((length === 0 || elidable) && reader.accept("*")) return values;
      if (!reader.accept("{")) reader.fail('"{"');
      while (values.length < length) values.push(element.read(reader));
      return reader.accept("}") ? values : reader.fail('"}"');
    },
    write(values, field) {
      const elements = Array.from(values, (value, at) => element.write(value, `${field}[${at}]`));
      return [values.length, "{", ...elements, "}"].join(" ");
    },
  };
}

/** A structure: its fields, one after another. */
export function struct<F extends Fields>(fields: F): Codec<Values<F>> {
  const names = Object.keys(fields);
  const codecs = Object.values(fields);
  return {
    read: compileBuilder(names, (at) => `parts[${at}].read(input)`, codecs),
    write: (values, field) =>
      names.map((name, at) => codecs[at].write(values[name], field ? `${field}.${name}` : name))
        .join(" "),
  };
}

/** One of a few named numbers. */
export function enumeration<Name extends string>(numbers: Record<Name, number>): Codec<Name> {
  const names = new Map((Object.keys(numbers) as Name[]).map((name) => [numbers[name], name]));
  return {
    read: (reader) => names.get(reader.integer()) ?? reader.fail(`one of ${[...names.keys()]}`),
    write(name, field) {
      if (Object.hasOwn(numbers, name)) return String(numbers[name]);
      throw new ValueError(field, `must be one of ${[...names.values()].join(", ")}`);
    },
  };
}

type Variants = Record<string, readonly [selector: number, codec: Codec<unknown>]>;

type Selected<V extends Variants> = {
  [Type in keyof V]: { type: Type; value: Value<V[Type][1]> };
}[keyof V];

/** Tagged data: a selector, then a value of the type that it selects. */
export function selection<const V extends Variants>(variants: V): Codec<Selected<V>> {
  const selector = enumeration(
    Object.fromEntries(Object.entries(variants).map(([type, [number]]) => [type, number])),
  );
  return {
    read(reader) {
      const type = selector.read(reader);
      return { type, value: variants[type][1].read(reader) } as Selected<V>;
    },
    write: ({ type, value }, field) =>
      `${selector.write(type as string, field)} ${variants[type][1].write(value, field)}`,
  };
}
