// Reads the session that the CLI wrote into a saved page: its JSON export, with fitted maps.

import { History, isFittable, latestMap } from "./history";
import type { Recording } from "./recording";
import type { Anatomy, FittedMap, Point, Session, Step } from "./types";

interface SavedAnatomy {
  verticesMm: number[];
  triangles: number[];
  chambers: Anatomy["chambers"];
}

interface SavedMap {
  sequence: string;
  anatomySequence: string;
  anatomy?: SavedAnatomy;
  isPatch: boolean;
  latMs: number[];
  latSdMs: number[];
  sourceProbability: number[];
}

interface SavedRecord {
  session: Session;
  anatomy?: SavedAnatomy;
  steps: (Step & { request: { anatomy?: SavedAnatomy } })[];
  maps?: SavedMap[];
  truth?: Point;
  input?: string;
}

/** The export has the proto's own field names, and the page has those of protobuf's JSON. */
function camelCased(value: unknown): unknown {
  if (Array.isArray(value)) return typeof value[0] === "object" ? value.map(camelCased) : value;
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, field]) => [
      name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase()),
      camelCased(field),
    ]),
  );
}

function toAnatomy(
  saved: SavedAnatomy | undefined,
  sequence: string,
  isPatch = false,
): Anatomy | undefined {
  if (!saved || (saved.triangles.length === 0 && !isPatch)) return undefined;
  return {
    step: Number(sequence),
    verticesMm: Float32Array.from(saved.verticesMm),
    triangles: Uint32Array.from(saved.triangles),
    chambers: saved.chambers,
    isPatch,
  };
}

/** The surfaces that the file holds, oldest first. */
function readSurfaces({ anatomy, steps }: SavedRecord): Anatomy[] {
  return [{ sequence: "0", anatomy }, ...steps.map(({ request }) => request)].flatMap(
    (request) => toAnatomy(request.anatomy, request.sequence) ?? [],
  );
}

function toMap(map: SavedMap, anatomy: Anatomy | undefined): FittedMap {
  if (anatomy?.verticesMm.length !== 3 * map.sourceProbability.length) {
    throw new Error(`The map of step ${map.sequence} does not fit its surface`);
  }
  return {
    step: Number(map.sequence),
    anatomy,
    latMs: Float32Array.from(map.latMs),
    latSdMs: Float32Array.from(map.latSdMs),
    sourceProbability: Float32Array.from(map.sourceProbability),
  };
}

/** Throws if the text is no whole record. */
export function readSaved(json: string): Recording {
  const record = camelCased(JSON.parse(json)) as SavedRecord;
  const history = new History();
  for (const step of record.steps) history.append(step);
  const surfaces = readSurfaces(record);
  const surfaceAt = (step: number): Anatomy | undefined =>
    surfaces.filter((surface) => surface.step <= step).at(-1);
  const maps = (record.maps ?? []).map((map) =>
    toMap(
      map,
      toAnatomy(map.anatomy, map.anatomySequence, map.isPatch) ??
        surfaceAt(Number(map.anatomySequence)),
    ),
  );
  return {
    session: record.session,
    history,
    saved: true,
    input: record.input,
    // The truth is in the last frame, and would be misplaced in an earlier one.
    truthAt: ({ step }) => (history.lastChanges.moveAfterStep(step) ? undefined : record.truth),
    wallAt(frame) {
      const anatomy = surfaceAt(frame.step);
      if (!isFittable(frame)) return { anatomy };
      const map = latestMap(maps, frame);
      if (!map) return { anatomy, failure: "This file holds none for this step." };
      return { anatomy: map.anatomy, map };
    },
  };
}
