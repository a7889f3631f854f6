#include "nexttouch/core/procedure.h"

#include <utility>

#include "core/src/history.h"
#include "core/src/paper/paper_strategy.h"
#include "core/src/posterior/posterior_strategy.h"
#include "core/src/strategy.h"
#include "core/src/validation.h"
#include "core/src/warnings.h"
#include "nexttouch/core/invalid_input.h"

namespace nexttouch {
namespace {

// `anatomy` may be null.
std::unique_ptr<Strategy> MakeStrategy(const Options& options, const Mesh* anatomy) {
  Validate(options);
  if (anatomy) ValidateMesh(*anatomy);
  if (options.strategy == StrategyKind::kPosterior) {
    return std::make_unique<posterior::PosteriorStrategy>(anatomy);
  }
  return std::make_unique<PaperStrategy>(FeasibilityOptions{
      .region = options.strategy == StrategyKind::kSimple ? Region::kSimple : Region::kCoupled,
      .speed_mm_per_ms = options.speed_mm_per_ms,
      .trim_count = options.trim_count});
}

bool ChangesNothing(const Update& update) {
  return update.touches.empty() && update.retractions.empty() && update.corrections.empty() &&
         !update.anatomy && update.avoid.empty() && update.withdrawn_zones.empty() &&
         !update.ecg_onset_lat_ms && !update.cycle_length_ms && !update.forget_ecg_onset &&
         !update.forget_cycle_length && !update.axes && !update.reference_changed &&
         !update.frame_moved && update.paces.empty() && update.failed_lesions.empty() &&
         update.withdrawn_paces.empty() && update.withdrawn_lesions.empty();
}

template <class Result, class Item>
std::vector<Result> Numbered(std::span<const Item> items) {
  std::vector<Result> numbered;
  numbered.reserve(items.size());
  for (const Item& item : items) numbered.push_back({item.id, item});
  return numbered;
}

}  // namespace

struct Procedure::State {
  State(const Options& options, const Mesh* anatomy)
      : strategy(MakeStrategy(options, anatomy)), history(options) {}

  // All that can throw comes before the first change.
  void Apply(const Update& update) {
    history.Check(update);
    if (update.anatomy) strategy = MakeStrategy(history.options(), &*update.anatomy);
    history.Apply(update);
  }

  // `anatomy` may be null.
  [[nodiscard]] FittedMap FitMap(const Mesh* anatomy) const {
    if (!posterior::PosteriorStrategy(nullptr).CanAdvise(history)) {
      throw InvalidInput("a map needs three touches, and " +
                         std::to_string(history.observations().size()) + " stand" +
                         (history.paces().empty() ? "" : "; or else three paces"));
    }
    if (anatomy) ValidateMesh(*anatomy);
    auto* const own = dynamic_cast<posterior::PosteriorStrategy*>(strategy.get());
    return own ? own->FitMap(history, anatomy)
               : posterior::PosteriorStrategy(anatomy).FitMap(history, anatomy);
  }

  std::unique_ptr<Strategy> strategy;
  History history;
};

Procedure::Procedure(const Options& options) : state_(std::make_unique<State>(options, nullptr)) {}
Procedure::Procedure(const Options& options, const Mesh& anatomy)
    : state_(std::make_unique<State>(options, &anatomy)) {}
Procedure::Procedure(Procedure&&) noexcept = default;
Procedure& Procedure::operator=(Procedure&&) noexcept = default;
Procedure::~Procedure() = default;

Proposal Procedure::Advise(const Update& update) {
  if (ChangesNothing(update)) {
    throw InvalidInput("touches is empty, and the request changes nothing else either");
  }
  state_->Apply(update);
  Proposal proposal;
  const History& history = state_->history;
  const bool posterior = options().strategy == StrategyKind::kPosterior;
  if (state_->strategy->CanAdvise(history)) {
    proposal = state_->strategy->Propose(history);
    AddCommonWarnings(history, proposal);
  } else {
    proposal.reason = posterior && !history.paces().empty()
                          ? "Advice starts at the third touch, or at the third pace."
                          : "Advice starts at the third touch.";
  }
  if (!posterior && !(history.paces().empty() && history.lesions().empty())) {
    proposal.reason += " This strategy does not use paces or failed lesions.";
  }
  state_->history.Record(proposal);
  return proposal;
}

void Procedure::Restore(const Update& update, const Proposal& given) {
  state_->Apply(update);
  state_->history.Record(given);
}

FittedMap Procedure::FitMap(const Mesh& anatomy) { return state_->FitMap(&anatomy); }
FittedMap Procedure::FitMap() { return state_->FitMap(nullptr); }

const Options& Procedure::options() const { return state_->history.options(); }
const std::vector<NumberedZone>& Procedure::zones() const { return state_->history.zones(); }
ZoneId Procedure::next_zone_id() const { return state_->history.next_zone_id(); }
std::vector<NumberedTouch> Procedure::Window() const { return state_->history.Window(); }
std::size_t Procedure::touch_count() const { return state_->history.observations().size(); }
TouchId Procedure::next_touch_id() const { return state_->history.next_id(); }
PaceId Procedure::next_pace_id() const { return state_->history.next_pace_id(); }
LesionId Procedure::next_lesion_id() const { return state_->history.next_lesion_id(); }

std::vector<NumberedPace> Procedure::Paces() const {
  return Numbered<NumberedPace>(state_->history.paces());
}

std::vector<NumberedLesion> Procedure::FailedLesions() const {
  return Numbered<NumberedLesion>(state_->history.lesions());
}

}  // namespace nexttouch
