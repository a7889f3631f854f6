#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <set>
#include <vector>

#include "nexttouch/formats/recording.h"
#include "nexttouch/v1/guidance.pb.h"

namespace nexttouch::cli {

// What a session has been sent, so that input which starts over adds only what is new. Touches are
// told by position and LAT, as the input may start anywhere and need have no labels.
class Ledger {
 public:
  struct Sorting {
    formats::Recording fresh;
    std::vector<v1::Touch> corrections;
    std::size_t known = 0;
  };

  // A step from before this input, which may hold its touches again.
  void AddEarlier(const v1::GuideRequest& request);
  // A step that this input has led to.
  void AddSent(const v1::GuideRequest& request);
  void StartOver();

  // Each touch of the session accounts for one row at most, so true repeats are still sent.
  Sorting Sort(const std::vector<formats::RecordedTouch>& touches);

  [[nodiscard]] bool empty() const { return entries_.empty(); }

 private:
  using Key = std::array<double, 4>;  // x, y, z and LAT.
  using Entries = std::multimap<Key, TouchId>;

  // The id of an entry from `least` to `most` that this input has not yet shown, or 0.
  TouchId Claim(const Key& least, const Key& most);

  Entries entries_;  // A corrected touch has one for each of its forms.
  std::set<TouchId> claimed_;
  bool repeats_earlier_rows_ = false;
};

}  // namespace nexttouch::cli
