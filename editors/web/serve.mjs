// Serves the files of one folder on this machine only: serve.mjs FOLDER [PORT].

import fs from "node:fs";
import http from "node:http";
import path from "node:path";

const TYPES = {
  ".css": "text/css",
  ".html": "text/html",
  ".js": "text/javascript",
  ".json": "application/json",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};
const [folder, port = "0"] = process.argv.slice(2);

const server = http.createServer((request, response) => {
  const name = request.url.split("?")[0].slice(1) || "index.html";
  // Only a name that the folder lists is served, so no request can lead out of it.
  if (!fs.existsSync(folder) || !fs.readdirSync(folder).includes(name)) {
    response.writeHead(404).end("not found\n");
    return;
  }
  fs.readFile(path.join(folder, name), (error, bytes) => {
    const headers = { "content-type": TYPES[path.extname(name)] ?? "text/plain; charset=utf-8", "cache-control": "no-cache" };
    response.writeHead(error ? 404 : 200, headers).end(bytes);
  });
});
server.on("error", (error) => {
  console.error(`error: cannot serve on port ${port}: ${error.message}`);
  process.exit(2);
});
server.listen(Number(port), "127.0.0.1", () => console.log(`http://127.0.0.1:${server.address().port}/`));
