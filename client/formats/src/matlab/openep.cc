// OpenEP's `userdata` struct.

#include <algorithm>
#include <cmath>

#include "client/formats/src/budget.h"
#include "client/formats/src/judgement.h"
#include "client/formats/src/matlab/arrays.h"
#include "client/formats/src/surface.h"

namespace nexttouch::formats {
namespace {

constexpr const char* kMendSurface =
    "No surface was read. If surface.triRep is a MATLAB object, save it as a struct with these two "
    "lines: `t = userdata.surface.triRep; userdata.surface.triRep = struct('X', t.X, "
    "'Triangulation', t.Triangulation);` and `save('map.mat', 'userdata', '-v7.3')`.";

// What userdata.electric holds for the points of one lead.
struct Electric {
  Matrix positions;
  Matrix annotations;  // These three are in samples.
  Matrix references;
  Matrix windows;
  Matrix signals;  // One sample of each point's electrogram.
};

Electric FetchElectric(const Fetch& fetch, bool unipolar) {
  const std::string lead = unipolar ? "Uni" : "";
  const std::string electric = "userdata.electric.";
  Electric points{.positions = fetch({electric + "egm" + lead + "X"}),
                  .annotations = fetch({electric + "annotations.mapAnnot" + lead}),
                  .references = fetch({electric + "annotations.referenceAnnot" + lead}),
                  .windows = fetch({electric + "annotations.woi"}),
                  .signals = unipolar ? Matrix() : fetch({electric + "egm", Field::kMiddleColumn})};
  if (!unipolar) return points;
  if (points.positions.empty()) points.positions = fetch({electric + "egmX"});
  // A second page, where there is one, is for each point's second electrode.
  if (points.positions.columns() == 6 &&
      points.positions.rows == points.annotations.values.size()) {
    points.positions.values.resize(3 * points.positions.rows);
  }
  return points;
}

// The tags of each point.
std::vector<std::vector<std::string>> FetchTags(const Fetch& fetch) {
  std::vector<std::vector<std::string>> tags(1);
  std::string tag;
  for (const double code : fetch({"userdata.electric.tags", Field::kTexts}).values) {
    if (code == 0 || code == '\n') {
      if (!Trim(tag).empty()) Push(tags.back(), tag);
      tag.clear();
      if (code == 0) Push(tags, {});
    } else if (code > 0 && code < 0x100) {
      tag += static_cast<char>(static_cast<int>(code));  // A byte of UTF-8, or a Latin letter.
    } else {
      AppendCharacter(code > 0 && code < 0x110000 ? static_cast<char32_t>(code) : U'?', tag);
    }
  }
  tags.pop_back();
  return tags;
}

// OpenEP keeps landmarks among its points. They lack what the others have: a signal, or else a
// window or a reference, and then their times are filled in with zeros.
class LandmarkTest {
 public:
  explicit LandmarkTest(const Electric& points) : points_(points) {
    for (std::size_t i = 0; i < points.annotations.values.size(); ++i) {
      any_signal_ = any_signal_ || HasSignal(i);
      any_window_ = any_window_ || HasWindow(i);
      any_reference_ = any_reference_ || std::abs(points.references.At(i)) > 0;
    }
    const auto is_sample = [](double number) { return number > 0; };
    const auto mostly_samples = [&](const Matrix& matrix) {
      return 2 * std::ranges::count_if(matrix.values, is_sample) > std::ssize(matrix.values);
    };
    counts_samples_ = mostly_samples(points.annotations) && mostly_samples(points.references);
    any_signal_ = any_signal_ && points.signals.rows == points.annotations.values.size();
  }

  bool operator()(std::size_t i) const {
    const bool zeros = points_.annotations.At(i) == 0 && points_.references.At(i) == 0;
    return (any_signal_ && !HasSignal(i)) ||
           (zeros && (any_reference_ || (any_window_ && !HasWindow(i))));
  }

  // Samples count from the start of a recording, so a 0 far from its partner was never set.
  [[nodiscard]] bool LacksAnAnnotation(std::size_t i) const {
    constexpr double kFarSamples = 100;
    const double annotation = points_.annotations.At(i);
    const double reference = points_.references.At(i);
    return counts_samples_ && annotation * reference == 0 && annotation + reference > kFarSamples;
  }

 private:
  [[nodiscard]] bool HasSignal(std::size_t i) const { return !std::isnan(points_.signals.At(i)); }
  [[nodiscard]] bool HasWindow(std::size_t i) const {
    return points_.windows.At(i, 0) < points_.windows.At(i, 1);
  }

  const Electric& points_;
  bool any_signal_ = false;
  bool any_window_ = false;
  bool any_reference_ = false;
  bool counts_samples_ = false;
};

void RequireOneEach(const Matrix& matrix, const char* name, std::size_t count) {
  if (matrix.empty() || matrix.values.size() == count) return;
  throw ReadError(std::string("userdata.electric has ") +
                  Counted(matrix.values.size(), "value", "values") + " of " + name + " for " +
                  Counted(count, "point", "points"));
}

void ReadPoints(const Fetch& fetch, const Electric& points, Draft& map) {
  const std::vector<Point> positions = ToPoints(Triples(points.positions, /*in_rows=*/true));
  const Matrix included = fetch({"userdata.electric.include"});
  RequireOneEach(points.annotations, "mapAnnot", positions.size());
  RequireOneEach(points.references, "referenceAnnot", positions.size());
  RequireOneEach(included, "include", positions.size());
  if (positions.empty()) return;

  if (const double hertz = fetch({"userdata.electric.sampleFrequency"}).At(0); hertz > 0) {
    map.time = {1000 / hertz};
  } else {
    map.time = TimeScale("", map.options);
    if (map.time.origin == Scale::kAssumed) {
      map.Note("The file states no sample frequency, so 1000 Hz was assumed.");
    }
  }
  Matrix forces = fetch({"userdata.electric.force.force"});
  auto tags = FetchTags(fetch);
  std::vector<Reading> readings;
  MakeRoom(readings, positions.size());
  const auto fits = [&](std::size_t count, const std::string& name) {
    if (count != 0 && count != positions.size()) {
      map.Note("userdata.electric." + name + " was left out, as it has " +
               Counted(count, "entry", "entries") + " for " +
               Counted(positions.size(), "point", "points") + ".");
    }
    return count == positions.size();
  };
  if (!fits(forces.values.size(), "force.force")) forces = {};
  if (!fits(tags.size(), "tags")) tags.assign(positions.size(), {});
  const LandmarkTest is_landmark(points);
  const bool one_window = points.windows.values.size() == 2;
  for (std::size_t i = 0; i < positions.size(); ++i) {
    const auto bound_ms = [&](std::size_t end) {
      return map.time.factor * (one_window ? points.windows.At(end) : points.windows.At(i, end));
    };
    Reading reading{.where = "point " + std::to_string(i + 1),
                    .position = positions[i],
                    .lat = points.annotations.At(i) - points.references.At(i),
                    .label = std::to_string(i + 1),
                    .tags = std::move(tags[i]),
                    .window = {bound_ms(0), bound_ms(1)},
                    .contact_force_g = forces.At(i)};
    if (included.At(i) == 0) reading.objection = "not used in the map";
    if (is_landmark.LacksAnAnnotation(i)) reading.lat = kNan;
    if (is_landmark(i)) reading.objection = "a landmark, with no signal";
    readings.push_back(std::move(reading));
  }
  map.AddTimesOrScores(std::move(readings));
}

Surface FetchSurface(const Fetch& fetch) {
  const auto triples = [&](const char* name, const char* newer_name) {
    const std::string object = "userdata.surface.triRep.";
    const Matrix matrix = fetch({object + name});
    return Triples(matrix.empty() ? fetch({object + newer_name}) : matrix, /*in_rows=*/true);
  };
  Surface surface;
  surface.vertices = ToPoints(triples("X", "Points"));
  if (surface.vertices.empty()) return surface;
  surface.AddTriangles(triples("Triangulation", "ConnectivityList"), /*base=*/1);
  // Its second column is voltage.
  const Matrix values = fetch({"userdata.surface.act_bip"});
  for (std::size_t i = 0; i < values.rows; ++i) surface.lats.push_back(values.At(i, 0));
  return surface;
}

}  // namespace

std::optional<Draft> ReadOpenEp(const Fetch& fetch, const ReadOptions& options) {
  Draft map("openep", options);
  const std::optional<bool> wants_unipolar = WantsUnipolar(map);
  Electric points = FetchElectric(fetch, wants_unipolar.value_or(false));
  if (!wants_unipolar && !HasNumbers(points.annotations)) {
    if (Electric unipolar = FetchElectric(fetch, true); HasNumbers(unipolar.annotations)) {
      points = std::move(unipolar);
      map.Note("Took unipolar times, as there are no bipolar ones.");
    }
  }
  Surface surface = FetchSurface(fetch);
  if (surface.vertices.empty() && points.positions.empty()) return std::nullopt;
  if (surface.vertices.empty()) map.Note(kMendSurface);
  if (points.positions.empty()) map.Note("It has no points of this lead in userdata.electric.");
  SetSurface(map, std::move(surface));  // Its times are in ms, so it comes before the samples.
  ReadPoints(fetch, points, map);
  return map;
}

}  // namespace nexttouch::formats
