import { once } from "node:events";
import { type IncomingMessage, type ServerResponse, createServer } from "node:http";
import { type AddressInfo, isIPv6 } from "node:net";
import { HostError, InputError, errorCode, errorMessage } from "@pmon-bench/pmon-core";

const LOOPBACK = "127.0.0.1";
const DEFAULT_PORT = 9327;
const REQUEST_MS = 10_000;
/** Longer than the usual scrape intervals, so that a scraper keeps its connection. */
const IDLE_MS = 120_000;
/** Clients must not take the file descriptors that the counters need. */
const MOST_CONNECTIONS = 512;

export interface Address {
  /** Undefined for every interface. */
  host: string | undefined;
  port: number;
}

/** Reads HOST:PORT or [IPv6]:PORT. A port alone is on loopback, and :PORT is on every interface, as for other exporters. */
export function parseAddress(text = String(DEFAULT_PORT)): Address {
  const [, bracketed, plain, port] = /^(?:(?:\[([^\]]+)\]|([\w.-]*)):)?(\d{1,5})$/.exec(text.trim()) ?? [];
  if (!(Number(port) <= 65_535) || (bracketed !== undefined && !isIPv6(bracketed)))
    throw new InputError(
      `Cannot listen on "${text}". Write HOST:PORT with a port up to 65535, such as ${LOOPBACK}:${DEFAULT_PORT}, [::1]:${DEFAULT_PORT} or, for every interface, :${DEFAULT_PORT}.`,
    );
  return { host: plain === "" ? undefined : (bracketed ?? plain ?? LOOPBACK), port: Number(port) };
}

function listenFailure({ host = "", port }: Address, error: unknown): Error {
  const cannot = `Cannot listen on ${isIPv6(host) ? `[${host}]` : host}:${port}`;
  switch (errorCode(error)) {
    case "EADDRINUSE":
      return new HostError(`${cannot}: another program has that port. Stop it, or choose another with --listen.`);
    case "EACCES":
      return new HostError(`${cannot}: this user may not use that port. Choose one from 1024 up with --listen.`);
    case "EADDRNOTAVAIL":
    case "ENOTFOUND":
    case "EAI_AGAIN":
      return new InputError(`${cannot}: this host has no such address. \`ip address\` shows those that it has.`);
    default:
      return new HostError(`${cannot}: ${errorMessage(error)}. Choose another address with --listen.`);
  }
}

export interface MetricsServer {
  url: string;
  close(): Promise<void>;
}

/** Answers GET /metrics with what `scrape` gives. No request, however slow or malformed, holds up another. */
export async function listen(
  address: Address,
  contentType: string,
  scrape: () => Promise<string>,
  onError: (error: unknown) => void,
): Promise<MetricsServer> {
  const answer = async ({ method = "", url = "" }: IncomingMessage, response: ServerResponse): Promise<void> => {
    const send = (status: number, text: string, headers = {}): void => {
      const plain = { "Content-Type": "text/plain; charset=utf-8", "Content-Length": Buffer.byteLength(text) };
      response.writeHead(status, { ...plain, ...headers }).end(text);
    };
    const [path] = url.split("?");
    try {
      if (path !== "/metrics") send(path === "/" ? 200 : 404, "pmon's metrics are at /metrics.\n");
      else if (!["GET", "HEAD"].includes(method)) send(405, "Use GET.\n", { Allow: "GET, HEAD" });
      else send(200, await scrape(), { "Content-Type": contentType });
    } catch (error) {
      onError(error);
      send(500, "The counters could not be read. pmon's log says why.\n");
    }
  };
  const server = createServer(
    {
      headersTimeout: REQUEST_MS,
      requestTimeout: REQUEST_MS,
      connectionsCheckingInterval: REQUEST_MS,
      keepAliveTimeout: IDLE_MS,
    },
    (request, response) => void answer(request, response),
  );
  Object.assign(server, { timeout: IDLE_MS, maxConnections: MOST_CONNECTIONS });
  await once(server.listen(address), "listening").catch((error: unknown) => {
    throw listenFailure(address, error);
  });
  server.on("error", onError);
  const bound = server.address() as AddressInfo;
  return {
    url: `http://${isIPv6(bound.address) ? `[${bound.address}]` : bound.address}:${bound.port}/metrics`,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
