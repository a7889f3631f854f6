// The server's routes.

import type { Anatomy, CatheterPosition, FittedMap, Session, Step } from "./types";

export interface State {
  session: Session;
  idleSeconds: number;
  /** The steps that are damaged on disk, and were left out. */
  lostSequences: string[];
}

export type SessionEvent =
  | { name: "step"; data: Step }
  | { name: "state"; data: State }
  | { name: "catheter"; data: CatheterPosition };

/** The JSON that leads a binary answer. */
interface Header {
  anatomySequence: string;
  vertexCount: number;
  triangleCount: number;
  chambers: Anatomy["chambers"];
  isPatch?: boolean;
  valueCount?: number;
}

/** The surface that came with request `anatomySequence`, and the values on it, as far as sent. */
export interface WallAnswer {
  anatomySequence: string;
  anatomy: Anatomy | undefined;
  values: Omit<FittedMap, "step" | "anatomy">;
}

/** The server answered, and said no. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    reason: string,
  ) {
    super(reason);
  }
}

const TOKEN_KEY = "nexttouch.token";

/** The token lasts as long as the tab. */
export function storeToken(token: string): void {
  sessionStorage.setItem(TOKEN_KEY, token);
}

export function storedToken(): string | null {
  return sessionStorage.getItem(TOKEN_KEY);
}

async function get(path: string, signal: AbortSignal): Promise<Response> {
  const token = storedToken();
  const headers = token === null ? undefined : { Authorization: `Bearer ${token}` };
  const response = await fetch(`api/${path}`, { headers, signal });
  if (!response.ok) throw new Refusal(response.status, (await response.text()).trim());
  return response;
}

export async function listSessions(signal: AbortSignal): Promise<Session[]> {
  const list = (await (await get("sessions", signal)).json()) as { sessions: Session[] };
  return list.sessions;
}

/** Reads the header's length, the header, and then arrays of 4-byte words. See encoding.h. */
async function getWall(path: string, signal: AbortSignal): Promise<WallAnswer> {
  const bytes = await (await get(path, signal)).arrayBuffer();
  const headerBytes = new Uint8Array(bytes, 4, new DataView(bytes).getUint32(0, true));
  const header = JSON.parse(new TextDecoder().decode(headerBytes)) as Header;
  let offset = 4 + headerBytes.length;
  const words = (count: number): ArrayBuffer => bytes.slice(offset, (offset += 4 * count));

  const verticesMm = new Float32Array(words(3 * header.vertexCount));
  const triangles = new Uint32Array(words(3 * header.triangleCount));
  const { anatomySequence, chambers, isPatch = false, valueCount = 0 } = header;
  const anatomy = { step: Number(anatomySequence), verticesMm, triangles, chambers, isPatch };
  return {
    anatomySequence,
    anatomy: triangles.length > 0 || isPatch ? anatomy : undefined,
    values: {
      latMs: new Float32Array(words(valueCount)),
      latSdMs: new Float32Array(words(valueCount)),
      sourceProbability: new Float32Array(bytes.slice(offset)),
    },
  };
}

export function fetchSurface(id: string, signal: AbortSignal): Promise<WallAnswer> {
  return getWall(`sessions/${encodeURIComponent(id)}/surface`, signal);
}

export function fetchMap(
  id: string,
  step: number,
  withAnatomy: boolean,
  signal: AbortSignal,
): Promise<WallAnswer> {
  const query = `sequence=${step}${withAnatomy ? "&anatomy=1" : ""}`;
  return getWall(`sessions/${encodeURIComponent(id)}/map?${query}`, signal);
}

/** The session's events from its first step on. EventSource cannot send a token, hence fetch. */
export async function* watchSession(id: string, signal: AbortSignal): AsyncGenerator<SessionEvent> {
  const response = await get(`sessions/${encodeURIComponent(id)}/events?catheter=1`, signal);
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let read = await reader?.read(); read && !read.done; read = await reader?.read()) {
    const blocks = (unfinished + read.value).split("\n\n");
    unfinished = blocks.pop() ?? "";
    for (const block of blocks) {
      const [, name, json] = /^event: (\w+)\ndata: (.*)$/s.exec(block) ?? [];
      if (json !== undefined) yield { name, data: JSON.parse(json) as unknown } as SessionEvent;
    }
  }
}
