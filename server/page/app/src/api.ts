// The server's routes, and the parts of guidance.proto that the page reads, in protobuf's JSON
// form: a 64-bit integer is a string.

export interface Point {
  x: number;
  y: number;
  z: number;
}

export interface Touch {
  id: string;
  position: Point;
  latMs: number;
}

export interface Session {
  id: string;
  label: string;
  lastSequence: string;
  createTime: string;
  closed: boolean;
  hasAnatomy: boolean;
  touchCount: string;
  status: string;
}

export interface Proposal {
  nextTouch?: Point;
  sourceEstimate?: Point;
  radius95Mm: number;
  status: string;
  reason: string;
  distrustedTouchIds: string[];
}

export interface Step {
  request: { touches: Touch[]; retractedTouchIds: string[]; corrections: Touch[] };
  proposal: Proposal;
}

export interface Anatomy {
  verticesMm: Float32Array;
  triangles: Uint32Array;
}

export interface State {
  session: Session;
  idleSeconds: number;
}

export type SessionEvent = { name: "step"; data: Step } | { name: "state"; data: State };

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

/** The layout is that of ToBytes in encoding.h. */
export async function fetchAnatomy(id: string, signal: AbortSignal): Promise<Anatomy> {
  const response = await get(`sessions/${encodeURIComponent(id)}/anatomy`, signal);
  const bytes = await response.arrayBuffer();
  const coordinateCount = new DataView(bytes).getUint32(0, true);
  return {
    verticesMm: new Float32Array(bytes, 4, coordinateCount),
    triangles: new Uint32Array(bytes, 4 * (1 + coordinateCount)),
  };
}

/** The session's events from its first step on. EventSource cannot send a token, hence fetch. */
export async function* watchSession(id: string, signal: AbortSignal): AsyncGenerator<SessionEvent> {
  const response = await get(`sessions/${encodeURIComponent(id)}/events`, signal);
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
