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
// told by position and LAT, as the input may start anywhere and need have no labels. Declarations
// are told by the touches beside them.
class Ledger {
 public:
  struct Sorting {
    formats::Recording fresh;  // With all the zones, in their places among the declarations.
    std::vector<v1::Touch> corrections;
    std::size_t known = 0;
    // Touches and declarations that are new, and belong before a declaration or a touch that the
    // session has. A record only grows, so there is no place for them.
    std::size_t too_late = 0;
  };

  // A step from before this input, which may hold its touches again.
  void AddEarlier(const v1::GuideRequest& request);
  // A step that this input has led to.
  void AddSent(const v1::GuideRequest& request);
  void StartOver();

  // Each touch or declaration of the session accounts for one of the input at most, so true
  // repeats are still sent.
  Sorting Sort(const formats::Recording& gained);

  [[nodiscard]] bool empty() const { return entries_.empty(); }

 private:
  using Key = std::array<double, 4>;  // x, y, z and LAT.
  using Entries = std::multimap<Key, TouchId>;

  // The session's declarations of one kind, each by the id of the touch that came next.
  struct Changes {
    std::multiset<TouchId> all;
    std::multiset<TouchId> claimed;

    bool Claim(TouchId next);
  };

  // For each row the id of the touch that it repeats or corrects, or 0.
  std::vector<TouchId> Match(const std::vector<formats::RecordedTouch>& touches, Sorting& sorting);
  void SortDeclaration(formats::Declaration declaration, TouchId next_row, Sorting& sorting);

  // The id of an entry from `least` to `most` that this input has not yet shown, or 0.
  TouchId Claim(const Key& least, const Key& most);

  Entries entries_;  // A corrected touch has one for each of its forms.
  std::set<TouchId> claimed_;
  bool repeats_earlier_rows_ = false;

  Changes reference_changes_;
  Changes frame_moves_;
  TouchId next_id_ = 1;
  TouchId last_row_ = 0;  // The touch that this input's latest row repeats, or 0.
};

}  // namespace nexttouch::cli
