// Between plain values and the OSC library's tagged ones.

import { fromBuffer, toBuffer, type OscArgOrArrayInput, type OscMessageInput } from "osc-min";

/** A whole number is sent as an int, any other as a float, bytes as a blob, and a message as a completion message. */
export type Arg = number | string | Uint8Array | readonly Arg[] | { completion: Message };

/** An address and its arguments, such as `["/s_new", "bell", -1, 0, 0, "freq", 440]`. */
export type Message = readonly [address: string, ...args: Arg[]];

/** A message from the server. */
export interface Reply {
  address: string;
  args: (number | string | Uint8Array)[];
}

const TICKS_A_SECOND = 2 ** 32;

function bytesOf(view: DataView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

function tagged(arg: Arg): OscArgOrArrayInput {
  if (typeof arg === "number") return { type: (arg | 0) === arg ? "integer" : "float", value: arg };
  if (typeof arg === "string") return { type: "string", value: arg };
  if (arg instanceof Uint8Array) return { type: "blob", value: arg };
  if (Array.isArray(arg)) return arg.map(tagged);
  if (Object.hasOwn(Object(arg) as object, "completion")) {
    return tagged(encode((arg as { completion: Message }).completion));
  }
  throw new TypeError(`an argument must be a number, a string, a Uint8Array or an array, not ${typeof arg}`);
}

function taggedMessage([address, ...args]: Message): OscMessageInput {
  return { address, args: args.map(tagged) };
}

export function encode(message: Message): Uint8Array {
  return bytesOf(toBuffer(taggedMessage(message)));
}

/** A block's last time is also the next one's first, so the tag lies two ticks after the time. */
export function ticksOf(seconds: number): bigint {
  if (!(seconds >= 0 && seconds < 2 ** 31)) throw new RangeError(`${seconds} is no time in seconds`);
  return BigInt(Math.round(seconds * TICKS_A_SECOND)) + 2n;
}

export function encodeBundle(seconds: number, messages: readonly Message[]): Uint8Array {
  const ticks = ticksOf(seconds);
  const timetag: [number, number] = [Number(ticks >> 32n), Number(ticks & 0xffffffffn)];
  return bytesOf(toBuffer({ timetag, elements: messages.map(taggedMessage) }));
}

/** Moves a bundle so many seconds later, and gives the time that it had. */
export function delay(bundle: Uint8Array, seconds: number): number {
  const tag = new DataView(bundle.buffer, bundle.byteOffset + "#bundle\0".length);
  const ticks = tag.getBigUint64(0);
  tag.setBigUint64(0, ticks + ticksOf(seconds));
  return Number(ticks) / TICKS_A_SECOND;
}

/** The server sends only messages, of numbers, strings and blobs. It spoils the bytes. */
export function decode(bytes: Uint8Array): Reply {
  const address = new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0)));
  // `SendReply` takes any address, and the library only one that begins with a slash.
  bytes[0] = "/".charCodeAt(0);
  const { args } = fromBuffer(bytes) as { args: { value: number | string | DataView }[] };
  return { address, args: args.map(({ value }) => (value instanceof DataView ? bytesOf(value) : value)) };
}
