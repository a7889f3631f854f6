#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "nexttouch/core/mesh.h"
#include "nexttouch/core/touch.h"

namespace nexttouch::formats {

struct RecordedTouch {
  Touch touch;
  std::string label;  // The file's name or number for the point. May be empty.
  std::string beat;   // Neighbours with the same name here share a beat. Empty is a beat alone.
};

// A pace or a failed lesion, and its place among the touches.
struct Intervention {
  std::variant<Pace, Lesion> what;
  std::size_t touches_before = 0;
};

using Beat = std::vector<RecordedTouch>;
using Event = std::variant<Beat, Pace, Lesion>;

// A row that a table marks as withdrawn. Live input takes back the earlier row that it repeats.
struct Withdrawal {
  Event what;
  std::string where;
  std::size_t rows_before = 0;  // Touches and interventions.
};

// A point that was left out.
struct Skipped {
  std::string where;  // Such as "line 12" or "point 7".
  std::string reason;
};

// A place that the operator marked, such as "His".
struct Tag {
  std::string name;
  Point position;
};

// The stretch of a beat in which the mapping system looked for an activation.
struct Window {
  double start_ms = 0;
  double end_ms = 0;

  friend bool operator==(const Window&, const Window&) = default;
};

// A change by an unknown amount that a table declares, and its place among the table's rows.
struct Declaration {
  bool reference_changed = false;
  bool frame_moved = false;
  std::size_t touches_before = 0;
  std::size_t zones_before = 0;
  std::size_t interventions_before = 0;
};

// One map, in mm and ms. Every number is finite, and every triangle's vertices exist. All text is
// UTF-8 without control characters, so it is safe to print.
struct Recording {
  std::string format;    // Such as "table", "vtk" or "carto".
  std::string map_name;  // Empty where the format has none.

  std::vector<RecordedTouch> touches;  // In the order of the file.
  std::vector<Skipped> skipped;

  Mesh mesh;  // With its chambers, where the file names several.
  std::vector<std::optional<double>> vertex_lat_ms;  // One for each vertex, or empty if no LAT.

  std::vector<std::string> notes;  // What the reader chose or left out, in plain sentences.

  // Set where the numbers do not look like mm or ms, or like times at all, and nothing says what
  // they are. Each names the option that settles it.
  std::string length_doubt;
  std::string time_doubt;

  // What else the file states. Each is within the limits that a session sets.
  std::optional<double> cycle_length_ms;
  std::optional<Window> window;  // If all touches share it. Those outside it are among the skipped.
  std::optional<PatientAxes> axes;
  std::vector<Tag> tags;
  std::vector<Zone> zones;  // Round the tags that ReadOptions says to avoid.

  // Each in the order of the file.
  std::vector<Declaration> declarations;
  std::vector<Intervention> interventions;
  std::vector<Withdrawal> withdrawals;  // In a whole file, they are among the skipped too.

  // Whether it holds a touch, a pace or a failed lesion.
  [[nodiscard]] bool has_evidence() const { return !touches.empty() || !interventions.empty(); }
};

std::vector<Pace> Paces(const Recording& recording);
std::vector<Lesion> FailedLesions(const Recording& recording);

inline constexpr std::size_t kMaxBeatTouches = 64;

// The touches, beat by beat. A beat of more than kMaxBeatTouches comes in parts, and so
// does one with a declaration in it.
std::vector<Beat> Beats(const Recording& recording);

// A part of a recording that is in one frame and against one reference.
struct Stretch {
  Update opening;  // The change that starts it, and its zones.
  std::vector<Beat> beats;
  std::vector<Intervention> interventions{};  // Placed among the touches of this stretch.

  [[nodiscard]] bool declares() const { return opening.reference_changed || opening.frame_moved; }
};

// One for all that comes before the first declaration, and one for each declaration.
std::vector<Stretch> Stretches(const Recording& recording);

// A stretch's beats, paces and failed lesions, in the order of the file. A pace or a lesion that
// stands among the rows of a beat comes after that beat.
std::vector<Event> Events(const Stretch& stretch);

// "the reference changed", "the frame moved", or both. Empty for neither.
std::string DeclaredText(bool reference_changed, bool frame_moved);

// What was read and what was skipped, in a line: "12 touches, 2 skipped (no LAT: line 3, line 9)".
std::string Summary(const Recording& recording);

}  // namespace nexttouch::formats
