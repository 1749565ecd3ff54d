// Serves the built page on the loopback interface, at the port that is given.

import { argv, stdout } from "node:process";

import { context } from "esbuild";

const server = await context({});
const { port } = await server.serve({ servedir: "build/page", host: "127.0.0.1", port: Number(argv[2]) });
stdout.write(`The page is at http://127.0.0.1:${port}. Ctrl-C stops the server.\n`);
