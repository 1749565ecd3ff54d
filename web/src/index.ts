export type { Def, Samples, Score, Source } from "./files.js";
export { Linac, type Events } from "./linac.js";
export type { Options } from "./options.js";
export type { Arg, Message, Reply } from "./osc.js";
export { render, type RenderOptions, type Rendering } from "./render.js";
