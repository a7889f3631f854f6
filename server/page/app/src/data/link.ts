// Keeps trying to reach the server, and says at once when it cannot.

import { Refusal } from "./api";

const TICK_MS = 500;
/** The server speaks twice a second, so this much silence is a dead connection. */
const MAX_SILENT_TICKS = 6;
const PAUSE_MS = 1000;

export type Trouble =
  | { kind: "lost" }
  | { kind: "needs token" }
  | { kind: "not found" }
  | { kind: "refused"; reason: string };

function classify(error: unknown): Trouble {
  if (!(error instanceof Refusal)) return { kind: "lost" };
  if (error.status === 401) return { kind: "needs token" };
  if (error.status === 404) return { kind: "not found" };
  // Any other status may be a proxy's, with a whole page for a reason.
  return error.status === 500 || error.status === 503
    ? { kind: "refused", reason: error.message.slice(0, 100) }
    : { kind: "lost" };
}

/**
 * Runs `attempt` again and again, a moment apart, until the function returned is called. An
 * attempt that does not call `heard` for three seconds is aborted.
 */
export function keepTrying(
  attempt: (signal: AbortSignal, heard: () => void) => Promise<void>,
  onTrouble: (trouble: Trouble) => void,
): () => void {
  let stopped = false;
  let connection = new AbortController();

  const run = async (): Promise<void> => {
    connection = new AbortController();
    // Ticks, not elapsed time: a browser that was busy drawing has not lost the server.
    let silentTicks = 0;
    const watchdog = setInterval(() => {
      if (++silentTicks > MAX_SILENT_TICKS) connection.abort();
    }, TICK_MS);
    try {
      await attempt(connection.signal, () => (silentTicks = 0));
    } catch (error) {
      if (!stopped) onTrouble(classify(error));
    }
    clearInterval(watchdog);
    connection.abort();
    setTimeout(() => {
      if (!stopped) void run();
    }, PAUSE_MS);
  };

  void run();
  return () => {
    stopped = true;
    connection.abort();
  };
}
