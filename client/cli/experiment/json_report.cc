#include "client/cli/experiment/json_report.h"

#include <nlohmann/json.hpp>

#include "client/cli/output.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

using Json = nlohmann::ordered_json;  // It writes infinity as null.

Json Of(Point point) { return {{"x", point.x}, {"y", point.y}, {"z", point.z}}; }

Json Of(const Touch& touch) { return {{"position", Of(touch.position)}, {"lat_ms", touch.lat_ms}}; }

template <class Number>
Json Of(const std::optional<Number>& number) {
  return number ? Json(*number) : Json();
}

Json Of(const std::optional<simulation::Move>& move) {
  if (!move) return {};
  return {{"at", move->beat},
          {"pivot", Of(move->motion.pivot)},
          {"turn_rad", Of(move->motion.turn_rad)},
          {"shift_mm", Of(move->motion.shift_mm)}};
}

Json Of(const std::optional<simulation::Slip>& slip) {
  if (!slip) return {};
  return {{"at", slip->beat}, {"shift_ms", slip->shift_ms}};
}

Json Of(const Percentiles& values) {
  return {{"median", values.median}, {"p75", values.p75}, {"p90", values.p90}};
}

Json Of(const simulation::Reading& reading) {
  return {{"reported", Of(reading.reported)}, {"truth", Of(reading.truth)}};
}

Json Of(const simulation::PacedSite& pace) {
  return {{"reported", {{"position", Of(pace.reported.position)}, {"match", pace.reported.match}}},
          {"site", Of(pace.site)},
          {"miscaptured", pace.miscaptured}};
}

Json Of(const Proposal& proposal) { return Json::parse(ToJson(wire::ToWire(proposal))); }

Json Of(const simulation::BurnStep& step) {
  const simulation::Burn& burn = step.burn;
  return {
      {"after", step.after_beat},
      {"reported", {{"centre", Of(burn.reported.centre)}, {"radius_mm", burn.reported.radius_mm}}},
      {"site", Of(burn.site)},
      {"miss_mm", burn.miss_mm},
      {"cured", burn.cured},
      {"proposal", burn.cured ? Json() : Of(step.proposal)}};
}

template <class T>
Json Of(const std::vector<T>& items);

Json Of(const simulation::SearchStep& step) {
  return {{"readings", Of(step.readings)},
          {"paces", Of(step.paces)},
          {"distance_mm", step.distance_mm},
          {"error_mm", step.error_mm},
          {"proposal", Of(step.proposal)}};
}

Json Of(const StrategyResult& result) {
  return {{"strategy", result.strategy},
          {"runs", result.runs},
          {"reached", result.reached},
          {"located", result.located},
          {"false_findings", result.false_findings},
          {"held", result.held},
          {"not_focal", result.not_focal},
          {"cured_at_first", result.cured_at_first},
          {"cured", result.cured},
          {"turned_away", result.turned_away},
          {"proposals", result.proposals},
          {"covered", result.covered},
          {"beats_to_reach", Of(result.beats_to_reach)},
          {"beats_to_locate", Of(result.beats_to_locate)},
          {"touches_to_reach", Of(result.beats_to_reach)},  // The released names of those two.
          {"touches_to_locate", Of(result.beats_to_locate)},
          {"located_error_mm", Of(result.located_error_mm)},
          {"located_radius_mm", Of(result.located_radius_mm)},
          {"travel_mm", Of(result.travel_mm)},
          {"distance_mm", Of(result.distance_mm)}};
}

template <class T>
Json Of(const std::vector<T>& items) {
  Json list = Json::array();
  for (const T& item : items) list.push_back(Of(item));
  return list;
}

Json Conditions(const Experiment& experiment, std::uint64_t seed) {
  const simulation::Noise& noise = experiment.noise();
  return {{"map", experiment.map_name()},
          {"measured", experiment.measured()},
          {"heart", experiment.heart_name()},
          {"catheter", experiment.flags().catheter},
          {"beats", experiment.flags().beats},
          {"max_burns", experiment.protocol().max_burns},
          {"lesion_radius_mm", experiment.protocol().lesion_radius_mm},
          {"anatomy", experiment.has_anatomy()},
          {"informed", experiment.flags().informed},
          {"seed", seed},
          {"noise",
           {{"lat_ms", noise.lat_ms},
            {"position_mm", noise.position_mm},
            {"steering_mm", noise.steering_mm},
            {"outlier_share", noise.outlier_share},
            {"stray_share", noise.stray_share}}},
          {"lab",
           {{"jitter_ms", noise.jitter_ms},
            {"breathing_mm", noise.breathing_mm},
            {"floating_share", noise.floating_share},
            {"bumped_share", noise.bumped_share},
            {"rival_share", noise.rival_share},
            {"shell_mm", Of(noise.shell_mm)},
            {"skin", NameOf(noise.skin)},
            {"swelling_mm", noise.swelling_mm},
            {"move_mm", noise.move_mm},
            {"slip_ms", noise.slip_ms},
            {"ecg_noise_share", noise.ecg_noise_share},
            {"miscapture_share", noise.miscapture_share}}}};
}

// A file's name need not be UTF-8.
std::string Dump(const Json& json) {
  return json.dump(-1, ' ', true, Json::error_handler_t::replace);
}

}  // namespace

std::string SearchJson(const Experiment& experiment, const Case& given, v1::Strategy strategy,
                       const Experiment::Run& run) {
  Json json = Conditions(experiment, given.seed);
  json["strategy"] = ToText(strategy);
  json["session_id"] = run.session_id;
  json["advised_beats"] = run.search.steps.size() - 1;
  json["touches"] = run.search.steps.size() - 1;  // Its released name.
  json["reached_at"] = Of(run.search.reached_at);
  json["located_at"] = Of(run.search.located_at);
  const simulation::Score score = simulation::Judge(run.search);
  json["not_focal_at"] = Of(score.not_focal_at);
  json["false_finding"] = score.false_finding;
  json["ecg_onset_lat_ms"] = Of(given.map.ecg_onset_lat_ms);
  json["cycle_length_ms"] = Of(given.map.cycle_length_ms);
  json["source"] = Of(given.map.source);
  json["focus"] = given.map.myocardium ? Of(given.map.myocardium->focus) : Json();
  json["move"] = Of(run.search.changes.move);
  json["slip"] = Of(run.search.changes.slip);
  json["steps"] = Of(run.search.steps);
  json["burns"] = Of(run.search.burns);
  json["cured"] = score.cured;
  json["turned_away"] = score.turned_away;
  return Dump(json);
}

std::string StudyJson(const Experiment& experiment, std::uint64_t first_seed,
                      const std::vector<StrategyResult>& results) {
  Json json = Conditions(experiment, first_seed);
  json["strategies"] = Of(results);
  return Dump(json);
}

}  // namespace nexttouch::cli
