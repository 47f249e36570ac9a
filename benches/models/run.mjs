// Start-up and memory of a project that calls a model, beside Node with the provider's SDK: `node run.mjs RILLC`. Linux only.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";

const IN_FLIGHT = 1000;
const PIECES = 100;
const PIECE = "word ";

/** The events before the text, one of the text, and those after it. */
const EVENTS = {
  openai: [
    [],
    { id: "r", object: "chat.completion.chunk", model: "m", choices: [{ index: 0, delta: { content: PIECE } }] },
    [{ id: "r", choices: [{ index: 0, delta: {}, finish_reason: "stop" }] }, "[DONE]"],
  ],
  anthropic: [
    [{ type: "message_start", message: { id: "r", usage: {} } }, { type: "content_block_start", index: 0, content_block: { type: "text", text: "" } }],
    { type: "content_block_delta", index: 0, delta: { type: "text_delta", text: PIECE } },
    [{ type: "content_block_stop", index: 0 }, { type: "message_delta", delta: { stop_reason: "end_turn" } }, { type: "message_stop" }],
  ],
  gemini: [[], { candidates: [{ content: { role: "model", parts: [{ text: PIECE }] } }] }, [{ candidates: [{ finishReason: "STOP" }] }]],
};

const written = (event) => `${event.type ? `event: ${event.type}\n` : ""}data: ${event === "[DONE]" ? event : JSON.stringify(event)}\n\n`;
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Runs a command that makes `count` requests. No reply goes on until all have begun, and then all get a piece each 10 ms. */
async function measure(provider, [program, ...words], count) {
  const [head, piece, tail] = EVENTS[provider];
  const open = [];
  let first, peak = 0;
  const server = createServer(async (request, response) => {
    first ??= performance.now();
    await once(request.resume(), "end");
    response.writeHead(200, { "content-type": "text/event-stream" }).write(head.map(written).join(""));
    if (open.push(response) < count) return;
    for (let sent = 0; sent < PIECES; sent++) {
      open.forEach((own) => own.write(written(piece)));
      if (count > 1) await pause(10);
    }
    open.forEach((own) => own.end(tail.map(written).join("")));
  });
  await once(server.listen({ host: "127.0.0.1", port: 0, backlog: 2 * count }), "listening");

  const env = { ...process.env, API_KEY: "key", BASE_URL: `http://127.0.0.1:${server.address().port}` };
  const start = performance.now();
  const child = spawn(program, [...words, String(count)], { env, stdio: ["ignore", "pipe", "inherit"] });
  const look = () => {
    try {
      peak = Math.max(peak, readFileSync(`/proc/${child.pid}/status`, "utf8").match(/VmHWM:\s*(\d+)/)[1] / 1024);
    } catch {} // It has just ended.
  };
  let out = "";
  child.stdout.on("data", (bytes) => (out += bytes));
  const watch = count > 1 ? setInterval(look, 1) : undefined;
  await once(child, "close");
  clearInterval(watch);
  server.close().closeAllConnections();
  if (Number(out) !== count * PIECES * PIECE.length) throw new Error(`${program} has printed ${out}`);
  return { milliseconds: first - start, mebibytes: peak };
}

/** The median `figure` of each command, which take turns. */
async function medians(provider, commands, count, runs, figure) {
  const all = commands.map(() => []);
  for (let run = 0; run < runs; run++) {
    for (const [position, command] of commands.entries()) all[position].push((await measure(provider, command, count))[figure]);
  }
  return all.map((figures) => figures.sort((a, b) => a - b)[runs >> 1]);
}

const [rillc, here, folder] = [process.argv[2], import.meta.dirname, mkdtempSync(join(tmpdir(), "rill-models-"))];
console.log("| | ms to the first request, rill | Node | ratio | peak MiB, rill | Node | ratio |\n|---|--:|--:|--:|--:|--:|--:|");
for (const provider of Object.keys(EVENTS)) {
  const executable = join(folder, provider);
  execFileSync(rillc, ["build", "--release", here, "-o", executable], { env: { ...process.env, PROVIDER: provider } });
  const commands = [[executable, "--count"], [process.execPath, join(here, "client.mjs"), provider]];
  const cells = ([own, node]) => `${own.toFixed(1)} | ${node.toFixed(0)} | ${(own / node).toFixed(3)}`;
  const times = await medians(provider, commands, 1, 21, "milliseconds");
  console.log(`| ${provider} | ${cells(times)} | ${cells(await medians(provider, commands, IN_FLIGHT, 3, "mebibytes"))} |`);
}
rmSync(folder, { recursive: true });
