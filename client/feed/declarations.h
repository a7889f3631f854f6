#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "nexttouch/v1/guidance.pb.h"

namespace nexttouch::feed {

// A session's declared changes of reference and frame, and where an input stands among them.
//
// A declaration has no content, so it is told by the rows beside it. The declarations cut the
// session's rows into stretches, which are numbered from 0.
class Declarations {
 public:
  struct Verdict {
    bool reference_is_known = false;
    bool move_is_known = false;
  };

  // For each of the session's requests, in order.
  void Add(const v1::GuideRequest& request);
  [[nodiscard]] std::size_t latest_stretch() const { return openings_.size() - 1; }

  // The input has come to a row that the session has in `stretch`, or else to a new one.
  void PassRow(std::optional<std::size_t> stretch);
  // It has come to what `request` declares. The row after that is in `next_stretch`, if known.
  Verdict Pass(const v1::GuideRequest& request, std::optional<std::size_t> next_stretch);

  // An input begins that goes on from the one before, or one that may start anywhere.
  void BeginInput() { input_is_blank_ = true; }
  void StartOver();

 private:
  enum Change : std::uint8_t { kReference, kMove };
  using Counts = std::array<std::size_t, 2>;  // By Change.

  bool Knows(Change change, std::optional<std::size_t> next_stretch);

  std::vector<Counts> openings_{{}};  // What was declared just before each stretch.
  bool stretch_has_rows_ = true;
  // Whether nothing has been sent in the reference, or the frame, that was declared last.
  std::array<bool, 2> is_unused_{};

  bool input_is_blank_ = true;
  std::optional<std::size_t> last_stretch_;  // Of the input's latest row, if that is known.
  Counts since_last_row_{};
};

}  // namespace nexttouch::feed
