#pragma once

// A recording as the requests that carry it, and a request as the rows that it carries.

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "nexttouch/client/session.h"
#include "nexttouch/formats/recording.h"

namespace nexttouch::feed {

enum class Kind : std::uint8_t { kTouch, kPace, kLesion };

// One touch, pace or failed lesion, with all that tells it from another.
struct Row {
  Kind kind = Kind::kTouch;
  std::uint64_t id = 0;  // 0 until the server has given one.
  Point position;
  double value = 0;  // The LAT in ms, the match, or the radius in mm.
  std::string label;
  std::optional<double> acquired_s{};
};

// Whether `row` has the kind and the value of `earlier`, and gives no other label or time.
bool ReadsAs(const Row& row, const Row& earlier);

Row ToRow(const v1::Touch& touch);

// Its new touches, then its paces, then its lesions.
std::vector<Row> RowsOf(const v1::GuideRequest& request);

void AddWithdrawal(Kind kind, std::uint64_t id, v1::GuideRequest& request);

// One part of an input.
struct Item {
  v1::GuideRequest request;
  bool withdraws = false;  // Its one row names an earlier row to take back.
};

v1::GuideRequest ToRequest(std::span<const formats::RecordedTouch> beat);

// In the order of the file: each declaration with its zones, each beat, pace and lesion, and each
// withdrawal. None is empty.
std::vector<Item> ToItems(const formats::Recording& recording);

// Sends a request, and gives it as the server has recorded it. Throws client::Error.
v1::Step Exchange(client::Session& session, const v1::GuideRequest& request);

}  // namespace nexttouch::feed
