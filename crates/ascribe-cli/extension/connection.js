// JSON-RPC with a language server, over the pipes of its process.

"use strict";

const { spawn } = require("node:child_process");

/** The protocol's codes for a request that an edit or the user has overtaken. */
const OVERTAKEN = [-32800, -32801];

/** @typedef {{ resolve: (result: any) => void, reject: (error: Error) => void }} Waiter */

class Connection {
  /** @type {Map<number, Waiter>} */
  #waiting = new Map();
  #ids = 0;
  /** @type {Buffer[]} */
  #chunks = [];
  /** How many bytes have come, and how many the next message needs, as far as that is known. */
  #held = 0;
  #needed = 0;
  #isOver = false;

  /**
   * @param {string} program
   * @param {string | undefined} folder
   * @param {{ hear: (method: string, params: any) => void, log: (text: string) => void, end: (cause: string) => void }} owner
   */
  constructor(program, folder, owner) {
    this.owner = owner;
    this.process = spawn(program, ["lsp"], { cwd: folder });
    this.process.stdout.on("data", (chunk) => this.#receive(chunk));
    this.process.stderr.on("data", (chunk) => owner.log(String(chunk)));
    // A broken pipe is reported as the end of the process.
    this.process.stdin.on("error", () => {});
    this.process.on("error", (error) => this.#end(error.message));
    this.process.on("close", (status, signal) => this.#end(`it ended with ${signal ?? `status ${status}`}`));
  }

  /**
   * Gives `null` if the request is overtaken.
   * @param {string} method
   * @param {unknown} params
   * @param {import("vscode").CancellationToken} [token]
   * @returns {Promise<any>}
   */
  request(method, params, token) {
    if (this.#isOver) return Promise.resolve(null);
    const id = ++this.#ids;
    this.#send({ id, method, params });
    const listener = token?.onCancellationRequested(() => this.notify("$/cancelRequest", { id }));
    return new Promise((resolve, reject) => this.#waiting.set(id, { resolve, reject })).finally(() => listener?.dispose());
  }

  /**
   * @param {string} method
   * @param {unknown} params
   */
  notify(method, params) {
    this.#send({ method, params });
  }

  /** The server ends when its input does. */
  close() {
    this.#isOver = true;
    this.process.stdin.end();
  }

  /** @param {object} message */
  #send(message) {
    const body = JSON.stringify({ jsonrpc: "2.0", ...message });
    if (!this.#isOver) this.process.stdin.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  }

  /** @param {Buffer} chunk */
  #receive(chunk) {
    this.#chunks.push(chunk);
    this.#held += chunk.length;
    if (this.#held < this.#needed) return;
    let bytes = Buffer.concat(this.#chunks);
    const messages = [];
    for (;;) {
      const start = bytes.indexOf("\r\n\r\n") + 4;
      this.#needed = start < 4 ? 0 : start + Number(/\d+/.exec(bytes.toString("ascii", 0, start))?.[0]);
      if (start < 4 || bytes.length < this.#needed) break;
      messages.push(JSON.parse(bytes.toString("utf8", start, this.#needed)));
      bytes = bytes.subarray(this.#needed);
    }
    [this.#chunks, this.#held] = [[bytes], bytes.length];
    messages.forEach((message) => this.#dispatch(message));
  }

  /** @param {{ id?: number, method?: string, params?: any, result?: any, error?: { code: number, message: string } }} message */
  #dispatch({ id, method, params, result, error }) {
    if (method !== undefined) {
      if (id !== undefined) this.#send({ id, result: null });
      return this.owner.hear(method, params);
    }
    const waiter = this.#waiting.get(id ?? 0);
    this.#waiting.delete(id ?? 0);
    if (error && !OVERTAKEN.includes(error.code)) waiter?.reject(new Error(error.message));
    else waiter?.resolve(result ?? null);
  }

  /** @param {string} cause */
  #end(cause) {
    this.#waiting.forEach((waiter) => waiter.resolve(null));
    this.#waiting.clear();
    if (this.#isOver) return;
    this.#isOver = true;
    this.owner.end(cause);
  }
}

module.exports = { Connection };
