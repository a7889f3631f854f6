// Changes of the timing reference and moves of the patient, and what they make of earlier points.

import { Matrix4, Vector3 } from "three";

import type { Motion, Proposal, Step, Touch } from "./types";

/** A proposal measures the last 16 of a kind. One more shows that all before those is stale. */
const KEPT_DECLARATIONS = 17;

/** Where something comes in the record. */
interface Moment {
  step: number;
  beatsBefore: number;
  /** The first pace and the first lesion from then on. */
  firstPaceId: number;
  firstLesionId: number;
}

export interface Change extends Moment {
  /** The first touch after it. */
  firstTouchId: number;
  declared: boolean;
}

/** `measured` leads from just before the change to the latest. The paper's strategies give none. */
export interface Slip extends Change {
  measured?: { shiftMs: number; sdMs: number };
}

export interface Move extends Change {
  measured?: { toLatest: Matrix4; sizeMm: number; doubtMm: number };
}

/** Unset moves nothing. */
export function toMatrix(motion: Motion | undefined): Matrix4 {
  if (!motion) return new Matrix4();
  const turn = new Vector3().copy(motion.turnRad);
  const matrix = new Matrix4().makeRotationAxis(turn.clone().normalize(), turn.length());
  const turnedPivot = new Vector3().copy(motion.pivot).applyMatrix4(matrix);
  return matrix.setPosition(turnedPivot.negate().add(motion.pivot).add(motion.shiftMm));
}

/** The changes as one step's proposal saw them, oldest first. */
export class Changes {
  constructor(
    readonly slips: Slip[] = [],
    readonly moves: Move[] = [],
  ) {}

  /** The step that followed the last of them, or 0. */
  get lastStep(): number {
    return Math.max(0, ...[...this.slips, ...this.moves].map(({ step }) => step));
  }

  /** No touch's time is brought forward by more than this, which is not above 0. */
  get leastShiftMs(): number {
    return Math.min(0, ...this.slips.map(({ measured }) => measured?.shiftMs ?? 0));
  }

  /** The first move after what came with this step. */
  moveAfterStep(step: number): Move | undefined {
    return this.moves.find((move) => move.step > step);
  }

  /** The first move after the pace or the lesion with this id. */
  moveAfter(id: string, first: "firstPaceId" | "firstLesionId"): Move | undefined {
    return this.moves.find((move) => move[first] > Number(id));
  }

  /** The kind of a change after the touch whose size is not known. */
  staleBy(touch: Touch): "move" | "slip" | undefined {
    const unknown = (change: Slip | Move | undefined): boolean =>
      change !== undefined && !change.measured;
    if (unknown(firstAfter(touch, this.moves))) return "move";
    return unknown(firstAfter(touch, this.slips)) ? "slip" : undefined;
  }

  /** Against the latest reference, as far as that is known. */
  latMsOf(touch: Touch): number {
    return touch.latMs + (firstAfter(touch, this.slips)?.measured?.shiftMs ?? 0);
  }

  /** In the latest frame and against the latest reference, as far as they are known. */
  upToDate(touch: Touch): Touch {
    const toLatest = firstAfter(touch, this.moves)?.measured?.toLatest;
    const latMs = this.latMsOf(touch);
    if (!toLatest && latMs === touch.latMs) return touch;
    const position = toLatest && new Vector3().copy(touch.position).applyMatrix4(toLatest);
    return { ...touch, latMs, position: position ?? touch.position, asRead: touch };
  }
}

function firstAfter<T extends Change>({ id }: Touch, changes: T[]): T | undefined {
  return changes.find(({ firstTouchId }) => firstTouchId > Number(id));
}

/** A pace has no time, so only a touch parts two changes of reference. */
const PARTED_BY = {
  slips: ["firstTouchId"],
  moves: ["firstTouchId", "firstPaceId", "firstLesionId"],
} as const;

/** What a proposal lists of any change. A reference's, or an old record's, names touches only. */
interface Listed {
  firstTouchId: string;
  firstPaceId?: string;
  firstLesionId?: string;
  declared: boolean;
}

/** Joins what the requests declared with what the proposals measured or noticed. */
export class ChangeLog {
  private readonly arrivals = new Map<number, Moment>();
  private readonly declared: Record<keyof typeof PARTED_BY, Change[]> = { slips: [], moves: [] };
  private nextIds = { touch: 1, pace: 1, lesion: 1 };

  /** Takes the next step, and returns the changes as they stood after it. */
  append({ request, proposal }: Step, beatsBefore: number): Changes {
    const { touches, paces, failedLesions } = request;
    const firstTouchId = Number(touches[0]?.id ?? this.nextIds.touch);
    const firstPaceId = Number(paces[0]?.id ?? this.nextIds.pace);
    const firstLesionId = Number(failedLesions[0]?.id ?? this.nextIds.lesion);
    const now = { step: Number(request.sequence), beatsBefore, firstPaceId, firstLesionId };
    const declaration = { ...now, firstTouchId, declared: true };
    if (request.referenceChanged) this.declare("slips", declaration);
    if (request.frameMoved) this.declare("moves", declaration);
    for (const { id } of touches) this.arrivals.set(Number(id), now);
    this.nextIds = {
      touch: firstTouchId + touches.length,
      pace: firstPaceId + paces.length,
      lesion: firstLesionId + failedLesions.length,
    };
    return this.changesOf(proposal, now);
  }

  /** Two declarations with nothing between them are one, which comes at the later step. */
  private declare(kind: keyof typeof PARTED_BY, change: Change): void {
    const others = this.declared[kind].filter((earlier) =>
      PARTED_BY[kind].some((first) => earlier[first] !== change[first]),
    );
    this.declared[kind] = [...others, change].slice(-KEPT_DECLARATIONS);
  }

  private changesOf({ referenceChanges, frameMoves }: Proposal, now: Moment): Changes {
    const slips = this.joined(this.declared.slips, referenceChanges, now, ({ shiftMs, sdMs }) => ({
      shiftMs,
      sdMs,
    }));
    const moves = this.joined(this.declared.moves, frameMoves, now, ({ motion, doubtMm }) => ({
      toLatest: toMatrix(motion),
      sizeMm: new Vector3().copy(motion.shiftMm).length(),
      doubtMm,
    }));
    return new Changes(slips, moves);
  }

  private joined<T extends Listed, Size>(
    declarations: Change[],
    listed: T[],
    now: Moment,
    sizeOf: (change: T) => Size,
  ): (Change & { measured?: Size })[] {
    const measured = listed.map((change) => {
      const firstTouchId = Number(change.firstTouchId);
      const [paceId, lesionId] = [Number(change.firstPaceId), Number(change.firstLesionId)];
      const alike = declarations.filter((one) => one.firstTouchId === firstTouchId);
      const moment =
        alike.find((one) => one.firstPaceId === paceId && one.firstLesionId === lesionId) ??
        alike.at(-1) ??
        this.arrivals.get(firstTouchId) ??
        now;
      return {
        ...moment,
        firstTouchId,
        firstPaceId: paceId || moment.firstPaceId,
        firstLesionId: lesionId || moment.firstLesionId,
        declared: change.declared,
        measured: sizeOf(change),
      };
    });
    const unmeasured = declarations.filter(({ firstTouchId }) =>
      measured.every((change) => change.firstTouchId !== firstTouchId),
    );
    return [...unmeasured, ...measured].sort((a, b) => a.firstTouchId - b.firstTouchId);
  }
}
