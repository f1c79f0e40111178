// The line to the server's feed of frames. It reconnects by itself.

const FIRST_RETRY_MS = 300;
const LAST_RETRY_MS = 5000;
const SILENCE_MS = 10_000; // a proxy may hold a connection open and pass nothing on

const LOST = "The server does not answer. Trying again; your changes are kept.";
const BLOCKED =
  "The page has loaded, but its pictures do not get through. " +
  "A proxy or a firewall may be blocking WebSocket connections to /live/frames/. Trying again.";

export class Socket {
  /** @type {Source["onMessage"]} */
  onMessage = () => {};
  token = null;
  retryMs = FIRST_RETRY_MS;
  heard = false; // whether the server has ever got through

  connect(token) {
    if (token === this.token) return;
    this.close();
    [this.token, this.retryMs] = [token, FIRST_RETRY_MS];
    this.#open();
  }

  /** Tell the server what is wanted now, unless it knows. */
  request(fields) {
    const text = JSON.stringify(fields);
    if (text === this.latest) return;
    this.latest = text;
    if (this.line?.readyState === WebSocket.OPEN) this.line.send(text);
  }

  close() {
    clearTimeout(this.timer);
    if (!this.line) return;
    this.line.onclose = this.line.onmessage = null;
    this.line.close();
  }

  #open() {
    const address = new URL(`live/frames/${this.token}`, location.href);
    address.protocol = address.protocol.replace("http", "ws");
    this.line = new WebSocket(address);
    const report = () => this.onMessage({ kind: "outage", text: this.heard ? LOST : BLOCKED });
    if (!this.heard) this.timer = setTimeout(report, SILENCE_MS);
    this.line.onopen = () => this.latest && this.line.send(this.latest);
    this.line.onmessage = (event) => {
      clearTimeout(this.timer);
      [this.heard, this.retryMs] = [true, FIRST_RETRY_MS];
      this.onMessage(JSON.parse(event.data));
    };
    this.line.onclose = () => {
      clearTimeout(this.timer);
      report();
      this.timer = setTimeout(() => this.#open(), this.retryMs);
      this.retryMs = Math.min(2 * this.retryMs, LAST_RETRY_MS);
    };
  }
}
