#pragma once

// What can be told only from a map as a whole: whether its numbers are what they were taken for.

#include <string>
#include <string_view>
#include <vector>

#include "client/formats/src/draft.h"

namespace nexttouch::formats {

// The scale of a format that does not fix its units. `stated` is the file's own word, if it has
// one, and outranks the option. Throws ReadError.
Scale LengthScale(std::string_view stated, const ReadOptions& options);
Scale TimeScale(std::string_view stated, const ReadOptions& options);

// A place with its LAT.
struct Sample {
  Point position_mm;
  double lat_ms = 0;
};

// The diagonal of the bounding box.
double Extent(const std::vector<Point>& points);

// Each of these sets a doubt, unless an option has settled the matter. The first is for a size
// that does not suit a heart, the second for a heap of times at 0 or -1, which writers put for no
// value, and the third for pace-match scores in CARTO's column of times.
void JudgeUnits(Draft& draft);
void JudgeStandIns(Draft& draft, const std::vector<Sample>& samples);
void JudgePaceMap(Draft& draft);

// Sets a doubt if a table's pace matches seem to be on another scale than -1 to 1.
void JudgePaceMatches(Draft& draft);

// Sets the cycle length, if the touches agree on one.
void JudgeCycleLength(Draft& draft);

// Notes each option that was given and has no bearing on this map.
void NoteIdleOptions(Draft& draft);

// Passes every judgement on a map that has been read whole.
Recording Conclude(Draft draft);

}  // namespace nexttouch::formats
