#include "client/feed/declarations.h"

#include <utility>

#include "client/feed/requests.h"

namespace nexttouch::feed {

void Declarations::Add(const v1::GuideRequest& request) {
  const auto declare = [this](Change change) {
    if (std::exchange(stretch_has_rows_, false)) openings_.emplace_back();
    ++openings_.back()[change];
    is_unused_[change] = true;
  };
  if (request.reference_changed()) declare(kReference);
  if (request.frame_moved()) declare(kMove);
  if (request.has_ecg_onset_lat_ms()) is_unused_[kReference] = false;
  if (request.has_anatomy() || !request.avoid().empty()) is_unused_[kMove] = false;
  if (!RowsOf(request).empty()) {
    stretch_has_rows_ = true;
    is_unused_ = {};
  }
}

void Declarations::PassRow(std::optional<std::size_t> stretch) {
  input_is_blank_ = false;
  last_stretch_ = stretch;
  since_last_row_ = {};
}

Declarations::Verdict Declarations::Pass(const v1::GuideRequest& request,
                                         std::optional<std::size_t> next_stretch) {
  const Verdict verdict{request.reference_changed() && Knows(kReference, next_stretch),
                        request.frame_moved() && Knows(kMove, next_stretch)};
  if (request.reference_changed() || request.frame_moved()) input_is_blank_ = false;
  return verdict;
}

void Declarations::StartOver() {
  PassRow(std::nullopt);
  BeginInput();
}

// In doubt it is new: to declare twice only costs a little, and to pass a change over misleads.
bool Declarations::Knows(Change change, std::optional<std::size_t> next_stretch) {
  const std::size_t earlier = since_last_row_[change]++;
  const auto opens = [&](std::size_t stretch) {
    return stretch < openings_.size() && earlier < openings_[stretch][change];
  };
  if (next_stretch && next_stretch == last_stretch_) return false;
  return (next_stretch && opens(*next_stretch)) || (last_stretch_ && opens(*last_stretch_ + 1)) ||
         (input_is_blank_ && is_unused_[change]);
}

}  // namespace nexttouch::feed
