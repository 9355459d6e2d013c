import type { RequestListener, Server } from 'node:http';
import type { Socket } from 'node:net';

const MAX_WAITING_BYTES = 512 * 1024;
/** About what Node holds for a request besides its text. */
const REQUEST_BYTES = 2048;
const STALL_MS = 30_000;

/**
 * Node starts on every pipelined request at once, and holds each answer until the client has read those before
 * it. This starts on a request only when its answer can be sent, and cuts a connection that has too many waiting.
 */
export function oneAtATime(handle: RequestListener): RequestListener {
  const waitingBytes = new WeakMap<Socket, number>();
  return (request, response) => {
    if (response.socket) return handle(request, response);
    const { socket, url = '', rawHeaders } = request;
    const size = rawHeaders.reduce((sum, text) => sum + text.length, REQUEST_BYTES + url.length);
    const total = (waitingBytes.get(socket) ?? 0) + size;
    waitingBytes.set(socket, total);
    if (total > MAX_WAITING_BYTES) return void socket.destroy();
    response.once('socket', () => {
      waitingBytes.set(socket, waitingBytes.get(socket)! - size);
      process.nextTick(handle, request, response);
    });
  };
}

/** Cuts a connection whose client has taken nothing of its answer from one look to the next. */
export function cutStalledReaders(server: Server, intervalMs: number = STALL_MS): void {
  const lastSeen = new Map<Socket, string | undefined>();
  server.on('connection', (socket: Socket) => {
    lastSeen.set(socket, undefined);
    socket.once('close', () => lastSeen.delete(socket));
  });
  const timer = setInterval(() => {
    for (const [socket, before] of lastSeen) {
      const now = progressOf(socket);
      // A reset also frees what the kernel holds.
      if (now !== undefined && now === before) socket.resetAndDestroy();
      else lastSeen.set(socket, now);
    }
  }, intervalMs).unref();
  server.once('close', () => clearInterval(timer));
}

/** Undefined unless bytes wait to be sent. Node's own timeout would not do: a client could put it off by sending. */
function progressOf(socket: Socket): string | undefined {
  if (socket.destroyed || socket.writableLength === 0) return undefined;
  // Only the handle knows how far a single large write has come.
  const { _handle: handle } = socket as { _handle?: { writeQueueSize: number } };
  return `${socket.bytesWritten - socket.writableLength} ${handle?.writeQueueSize}`;
}
