// Where the source may be, what that rests on, and what has or has not checked it.

import type { Advice } from "../data/advice";
import type { Frame } from "../data/history";
import { isWholeShell } from "../data/shell";
import type { Finding, PatientAxes } from "../data/types";
import { type Surface, footOf } from "../map/surface";
import { uprighting } from "../map/viewpoint";
import type { Row } from "./dom";
import { coordinates, matchPercent, milliseconds, percent, side, tally } from "./words";

/** A smaller chance that the source is on this wall is shown as a caution. */
const CONVINCING_SHARE = 0.9;
/** As in the CLI: a wider radius takes in several sides, and a place farther off is on no wall. */
const WIDEST_SIDED_MM = 20;
const ON_WALL_MM = 10;

function leadRow({ ecgLeadMs: leadMs }: Finding): Row {
  const name = "Lead on the ECG onset";
  if (leadMs === undefined) return [name, undefined];
  return leadMs >= 0
    ? [name, `${milliseconds(leadMs)} before`]
    : [name, `${milliseconds(-leadMs)} after`, "caution"];
}

/** Until something has checked it, the chance of this wall is an assumption, and is not shown. */
export function evidenceRows({ proposal }: Frame, { checked }: Advice): Row[] {
  const finding = proposal?.finding;
  if (!finding) return [];
  const { touchCount, paceCount, lesionCount, onWallProbability: onWall } = finding;
  const basis: Row = ["Rests on", tally(touchCount, paceCount, lesionCount) || undefined];
  if (!checked) return [basis];
  const best = paceCount > 0 ? proposal.pacing?.bestMatch : undefined;
  return [
    basis,
    leadRow(finding),
    ["Fitted best match", best === undefined ? undefined : matchPercent(best)],
    ["Chance it is on this wall", percent(onWall), onWall < CONVINCING_SHARE ? "caution" : ""],
  ];
}

/** A live search names no place until it has a finding. A `report` names its best guess too. */
export function placeRows(
  frame: Frame,
  { source, radiusMm = 0, located, breakthrough }: Advice,
  surface: Surface | undefined,
  axes: PatientAxes | undefined,
  report: boolean,
): Row[] {
  const place = breakthrough?.place ?? (located || report ? source : undefined);
  const chambers = surface?.anatomy.isPatch === false ? surface.chambers : [];
  const foot = place && radiusMm <= WIDEST_SIDED_MM ? footOf(place, chambers) : undefined;
  const own = place && foot && foot.place.distanceTo(place) < ON_WALL_MM ? foot.chamber : undefined;
  const named = (own ? [own] : report ? chambers : []).filter((chamber) => chamber.named);
  const chamberRow: Row = ["Chamber", named.map(({ name }) => name).join(", ") || undefined];
  if (!place) return [chamberRow];

  const whole = isWholeShell(surface?.anatomy, frame);
  const way = surface && own && whole && axes && place.clone().sub(surface.middleOf(own));
  const words = way ? side(way.transformDirection(uprighting(axes))) : "";
  const guess = radiusMm > 0 ? "Best guess" : "Earliest touch";
  const name = breakthrough ? "Breakthrough" : located ? "Place" : guess;
  return [chamberRow, [name, `${words && `${words} wall\n`}${coordinates(place)} mm`]];
}
