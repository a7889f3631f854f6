#include "nexttouch/wire/convert.h"

#include <array>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "nexttouch/core/invalid_input.h"
#include "proto/enum_table.h"

namespace nexttouch::wire {
namespace {

constexpr std::array kStrategies{std::pair{StrategyKind::kSimple, v1::STRATEGY_SIMPLE},
                                 std::pair{StrategyKind::kCoupled, v1::STRATEGY_COUPLED},
                                 std::pair{StrategyKind::kPosterior, v1::STRATEGY_POSTERIOR}};

void Require(bool present, const std::string& field) {
  if (!present) throw InvalidInput(field + " is missing");
}

std::string Element(const char* list, std::size_t index) {
  return std::string(list) + "[" + std::to_string(index) + "]";
}

double Seconds(const google::protobuf::Timestamp& time, const std::string& field) {
  if (time.nanos() < 0 || time.nanos() > 999'999'999) {
    throw InvalidInput(field + ".nanos is " + std::to_string(time.nanos()) +
                       ", and must be from 0 to 999999999");
  }
  return static_cast<double>(time.seconds()) + 1e-9 * time.nanos();
}

// To the microsecond, as a double holds no more of today's dates.
google::protobuf::Timestamp Timestamp(double time_s) {
  constexpr std::int64_t kPerSecond = 1'000'000;
  const std::int64_t time_us = std::llround(time_s * kPerSecond);
  const std::int64_t past_us = (time_us % kPerSecond + kPerSecond) % kPerSecond;
  google::protobuf::Timestamp time;
  time.set_seconds((time_us - past_us) / kPerSecond);
  time.set_nanos(static_cast<std::int32_t>(past_us * 1000));
  return time;
}

Touch TouchFromWire(const v1::Touch& touch, const std::string& field) {
  Require(touch.has_position(), field + ".position");
  Require(touch.has_lat_ms(), field + ".lat_ms");
  Touch out{FromWire(touch.position()), touch.lat_ms()};
  if (touch.has_acquire_time()) {
    out.acquired_s = Seconds(touch.acquire_time(), field + ".acquire_time");
  }
  if (touch.has_in_contact()) out.in_contact = touch.in_contact();
  if (touch.has_contact_force_g()) out.contact_force_g = touch.contact_force_g();
  if (touch.has_morphology_match()) out.morphology_match = touch.morphology_match();
  if (touch.has_lat_sd_ms()) out.lat_sd_ms = touch.lat_sd_ms();
  out.beat_number = touch.beat_number();
  return out;
}

Zone ZoneFromWire(const v1::Zone& zone, const std::string& field) {
  Require(zone.has_centre(), field + ".centre");
  return {FromWire(zone.centre()), zone.radius_mm(), zone.label()};
}

Pace PaceFromWire(const v1::Pace& pace, const std::string& field) {
  Require(pace.has_position(), field + ".position");
  Require(pace.has_match(), field + ".match");
  return {FromWire(pace.position()), pace.match(), pace.label()};
}

Lesion LesionFromWire(const v1::Lesion& lesion, const std::string& field) {
  Require(lesion.has_centre(), field + ".centre");
  return {FromWire(lesion.centre()), lesion.radius_mm(), lesion.label()};
}

template <class Core, class Wire>
std::vector<Core> EachFromWire(const google::protobuf::RepeatedPtrField<Wire>& items,
                               const char* list, Core (*convert)(const Wire&, const std::string&)) {
  std::vector<Core> out;
  out.reserve(items.size());
  for (const Wire& item : items) out.push_back(convert(item, Element(list, out.size())));
  return out;
}

void RequireTriples(int size, const std::string& field) {
  if (size % 3 != 0) {
    throw InvalidInput(field + " has " + std::to_string(size) +
                       " values, which is not a multiple of 3");
  }
}

}  // namespace

v1::Point ToWire(Point point) {
  v1::Point out;
  out.set_x(point.x);
  out.set_y(point.y);
  out.set_z(point.z);
  return out;
}

v1::Touch ToWire(const Touch& touch) {
  v1::Touch out;
  *out.mutable_position() = ToWire(touch.position);
  out.set_lat_ms(touch.lat_ms);
  if (touch.acquired_s) *out.mutable_acquire_time() = Timestamp(*touch.acquired_s);
  if (touch.in_contact) out.set_in_contact(*touch.in_contact);
  if (touch.contact_force_g) out.set_contact_force_g(*touch.contact_force_g);
  if (touch.morphology_match) out.set_morphology_match(*touch.morphology_match);
  if (touch.lat_sd_ms) out.set_lat_sd_ms(*touch.lat_sd_ms);
  out.set_beat_number(touch.beat_number);
  return out;
}

v1::Zone ToWire(const Zone& zone) {
  v1::Zone out;
  *out.mutable_centre() = ToWire(zone.centre);
  out.set_radius_mm(zone.radius_mm);
  out.set_label(zone.label);
  return out;
}

v1::Pace ToWire(const Pace& pace) {
  v1::Pace out;
  *out.mutable_position() = ToWire(pace.position);
  out.set_match(pace.match);
  out.set_label(pace.label);
  return out;
}

v1::Lesion ToWire(const Lesion& lesion) {
  v1::Lesion out;
  *out.mutable_centre() = ToWire(lesion.centre);
  out.set_radius_mm(lesion.radius_mm);
  out.set_label(lesion.label);
  return out;
}

v1::PatientAxes ToWire(const PatientAxes& axes) {
  v1::PatientAxes out;
  *out.mutable_left() = ToWire(axes.left);
  *out.mutable_superior() = ToWire(axes.superior);
  *out.mutable_anterior() = ToWire(axes.anterior);
  return out;
}

v1::Anatomy ToWire(const Mesh& mesh) {
  v1::Anatomy out;
  for (const Point& vertex : mesh.vertices_mm) {
    for (const double coordinate : {vertex.x, vertex.y, vertex.z}) {
      out.add_vertices_mm(static_cast<float>(coordinate));
    }
  }
  for (const Triangle& triangle : mesh.triangles) {
    out.mutable_triangles()->Add(triangle.begin(), triangle.end());
  }
  for (const auto& [name, triangle_count] : mesh.chambers) {
    v1::Chamber& chamber = *out.add_chambers();
    chamber.set_name(name);
    chamber.set_triangle_count(triangle_count);
  }
  return out;
}

v1::SessionOptions ToWire(const Options& options) {
  v1::SessionOptions out;
  out.set_strategy(EnumToWire(kStrategies, options.strategy));
  out.set_speed_mm_per_ms(options.speed_mm_per_ms);
  out.set_window_size(options.window_size);
  out.set_trim_count(options.trim_count);
  if (options.ecg_onset_lat_ms) out.set_ecg_onset_lat_ms(*options.ecg_onset_lat_ms);
  if (options.cycle_length_ms) out.set_cycle_length_ms(*options.cycle_length_ms);
  return out;
}

v1::GuideRequest ToWire(const Update& update) {
  v1::GuideRequest out;
  for (const Touch& touch : update.touches) *out.add_touches() = ToWire(touch);
  out.mutable_retracted_touch_ids()->Add(update.retractions.begin(), update.retractions.end());
  for (const auto& [id, touch] : update.corrections) {
    (*out.add_corrections() = ToWire(touch)).set_id(id);
  }
  if (update.anatomy) *out.mutable_anatomy() = ToWire(*update.anatomy);
  for (const Zone& zone : update.avoid) *out.add_avoid() = ToWire(zone);
  for (const ZoneId id : update.withdrawn_zones) out.add_withdrawn_zone_ids(id);
  if (update.ecg_onset_lat_ms) out.set_ecg_onset_lat_ms(*update.ecg_onset_lat_ms);
  if (update.cycle_length_ms) out.set_cycle_length_ms(*update.cycle_length_ms);
  out.set_forget_ecg_onset(update.forget_ecg_onset);
  out.set_forget_cycle_length(update.forget_cycle_length);
  if (update.axes) *out.mutable_axes() = ToWire(*update.axes);
  out.set_reference_changed(update.reference_changed);
  out.set_frame_moved(update.frame_moved);
  for (const Pace& pace : update.paces) *out.add_paces() = ToWire(pace);
  for (const Lesion& lesion : update.failed_lesions) *out.add_failed_lesions() = ToWire(lesion);
  for (const PaceId id : update.withdrawn_paces) out.add_withdrawn_pace_ids(id);
  for (const LesionId id : update.withdrawn_lesions) out.add_withdrawn_lesion_ids(id);
  return out;
}

Point FromWire(const v1::Point& point) { return {point.x(), point.y(), point.z()}; }

Touch FromWire(const v1::Touch& touch) { return TouchFromWire(touch, "touch"); }
Zone FromWire(const v1::Zone& zone) { return ZoneFromWire(zone, "zone"); }
Pace FromWire(const v1::Pace& pace) { return PaceFromWire(pace, "pace"); }
Lesion FromWire(const v1::Lesion& lesion) { return LesionFromWire(lesion, "lesion"); }

PatientAxes FromWire(const v1::PatientAxes& axes) {
  Require(axes.has_left(), "axes.left");
  Require(axes.has_superior(), "axes.superior");
  Require(axes.has_anterior(), "axes.anterior");
  return {FromWire(axes.left()), FromWire(axes.superior()), FromWire(axes.anterior())};
}

Mesh FromWire(const v1::Anatomy& anatomy) {
  const auto& xyz = anatomy.vertices_mm();
  const auto& corners = anatomy.triangles();
  RequireTriples(xyz.size(), "anatomy.vertices_mm");
  RequireTriples(corners.size(), "anatomy.triangles");
  Mesh out;
  out.vertices_mm.reserve(xyz.size() / 3);
  out.triangles.reserve(corners.size() / 3);
  for (int i = 0; i < xyz.size(); i += 3) {
    out.vertices_mm.push_back({xyz[i], xyz[i + 1], xyz[i + 2]});
  }
  for (int i = 0; i < corners.size(); i += 3) {
    out.triangles.push_back({corners[i], corners[i + 1], corners[i + 2]});
  }
  for (const v1::Chamber& chamber : anatomy.chambers()) {
    out.chambers.push_back({chamber.name(), chamber.triangle_count()});
  }
  return out;
}

Options FromWire(const v1::SessionOptions& options) {
  Options out;
  if (options.strategy() != v1::STRATEGY_UNSPECIFIED) {
    out.strategy = EnumFromWire(kStrategies, options.strategy(), "options.strategy");
  }
  if (options.has_speed_mm_per_ms()) out.speed_mm_per_ms = options.speed_mm_per_ms();
  if (options.has_window_size()) out.window_size = options.window_size();
  if (options.has_trim_count()) out.trim_count = options.trim_count();
  if (options.has_ecg_onset_lat_ms()) out.ecg_onset_lat_ms = options.ecg_onset_lat_ms();
  if (options.has_cycle_length_ms()) out.cycle_length_ms = options.cycle_length_ms();
  return out;
}

Update FromWire(const v1::GuideRequest& request) {
  Update out;
  out.touches = EachFromWire(request.touches(), "touches", TouchFromWire);
  out.retractions = {request.retracted_touch_ids().begin(), request.retracted_touch_ids().end()};
  for (const v1::Touch& touch : request.corrections()) {
    out.corrections.push_back(
        {touch.id(), TouchFromWire(touch, Element("corrections", out.corrections.size()))});
  }
  if (request.has_anatomy()) out.anatomy = FromWire(request.anatomy());
  out.avoid = EachFromWire(request.avoid(), "avoid", ZoneFromWire);
  out.withdrawn_zones = {request.withdrawn_zone_ids().begin(), request.withdrawn_zone_ids().end()};
  if (request.has_ecg_onset_lat_ms()) out.ecg_onset_lat_ms = request.ecg_onset_lat_ms();
  if (request.has_cycle_length_ms()) out.cycle_length_ms = request.cycle_length_ms();
  out.forget_ecg_onset = request.forget_ecg_onset();
  out.forget_cycle_length = request.forget_cycle_length();
  if (request.has_axes()) out.axes = FromWire(request.axes());
  out.reference_changed = request.reference_changed();
  out.frame_moved = request.frame_moved();
  out.paces = EachFromWire(request.paces(), "paces", PaceFromWire);
  out.failed_lesions = EachFromWire(request.failed_lesions(), "failed_lesions", LesionFromWire);
  out.withdrawn_paces = {request.withdrawn_pace_ids().begin(), request.withdrawn_pace_ids().end()};
  out.withdrawn_lesions = {request.withdrawn_lesion_ids().begin(),
                           request.withdrawn_lesion_ids().end()};
  return out;
}

}  // namespace nexttouch::wire
