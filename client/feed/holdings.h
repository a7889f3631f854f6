#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "client/feed/requests.h"

namespace nexttouch::feed {

// What a session holds, as its steps tell it.
struct Holdings {
  struct HeldRow : Row {
    bool stands = true;
  };

  void Add(const v1::Session& session);
  void Add(const v1::Step& step);

  // Its place in `rows`.
  [[nodiscard]] std::optional<std::size_t> IndexOf(Kind kind, std::uint64_t id) const;
  [[nodiscard]] std::size_t CountStanding(Kind kind) const;
  [[nodiscard]] std::optional<ZoneId> IdOf(const Zone& zone) const;  // If it stands.

  std::vector<HeldRow> rows;     // All that were ever added, oldest first, as last corrected.
  std::vector<Row> latest_rows;  // Of the latest step that added any, as it added them.
  std::vector<std::size_t> latest_withdrawn;  // Those of `rows` that the latest step took back.
  std::map<ZoneId, Zone> zones;
  std::vector<Zone> withdrawn_zones;
  std::optional<double> ecg_onset_lat_ms;
  std::optional<double> cycle_length_ms;
  std::optional<PatientAxes> axes;
  std::optional<v1::Proposal> proposal;  // The latest.

 private:
  void AddRows(const v1::GuideRequest& request);

  std::map<std::pair<Kind, std::uint64_t>, std::size_t> index_;
};

}  // namespace nexttouch::feed
