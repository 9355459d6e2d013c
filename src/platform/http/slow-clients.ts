import type { RequestListener, Server } from 'node:http';
import type { Socket } from 'node:net';

const MAX_WAITING_BYTES = 512 * 1024;
/** Roughly the memory that Node uses for a request, apart from its URL and headers. */
const REQUEST_OVERHEAD_BYTES = 2048;
const STALL_CHECK_MS = 30_000;

/**
 * Node handles all pipelined requests at once, and keeps each answer in memory until the client has read the
 * earlier ones. This wrapper handles a request only when its answer can be sent, and closes a connection that has
 * too many requests waiting.
 */
export function serializePipelinedRequests(handle: RequestListener): RequestListener {
  const waitingBytes = new WeakMap<Socket, number>();
  return (request, response) => {
    if (response.socket) return handle(request, response);
    const { socket, url = '', rawHeaders } = request;
    const size = rawHeaders.reduce((sum, text) => sum + text.length, REQUEST_OVERHEAD_BYTES + url.length);
    const total = (waitingBytes.get(socket) ?? 0) + size;
    waitingBytes.set(socket, total);
    if (total > MAX_WAITING_BYTES) return void socket.destroy();
    response.once('socket', () => {
      waitingBytes.set(socket, waitingBytes.get(socket)! - size);
      process.nextTick(handle, request, response);
    });
  };
}

/** Closes a connection if its client has read none of the pending answer between two checks. */
export function closeStalledConnections(server: Server, intervalMs: number = STALL_CHECK_MS): void {
  const lastProgress = new Map<Socket, string | undefined>();
  server.on('connection', (socket: Socket) => {
    lastProgress.set(socket, undefined);
    socket.once('close', () => lastProgress.delete(socket));
  });
  const timer = setInterval(() => {
    for (const [socket, before] of lastProgress) {
      const now = sendProgressOf(socket);
      // A TCP reset, unlike an ordinary close, also frees the data that the kernel has buffered.
      if (now !== undefined && now === before) socket.resetAndDestroy();
      else lastProgress.set(socket, now);
    }
  }, intervalMs).unref();
  server.once('close', () => clearInterval(timer));
}

/**
 * A value that changes whenever the client reads something, or undefined if nothing is waiting to be sent. Node's
 * socket timeout is no use here, because a client can keep resetting it by sending.
 */
function sendProgressOf(socket: Socket): string | undefined {
  if (socket.destroyed || socket.writableLength === 0) return undefined;
  // Only the socket's internal handle shows the progress of a single large write.
  const { _handle: handle } = socket as { _handle?: { writeQueueSize: number } };
  return `${socket.bytesWritten - socket.writableLength} ${handle?.writeQueueSize}`;
}
