#include "nexttouch/core/procedure.h"

#include <utility>

#include "core/src/history.h"
#include "core/src/paper/paper_strategy.h"
#include "core/src/posterior/posterior_strategy.h"
#include "core/src/strategy.h"
#include "core/src/validation.h"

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

}  // namespace

struct Procedure::State {
  State(const Options& options, const Mesh* anatomy)
      : strategy(MakeStrategy(options, anatomy)), history(options.window_size) {}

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
  state_->history.Apply(update);
  Proposal proposal;
  if (touch_count() < kLeastTouches) {
    proposal.reason = "Advice starts at the third touch.";
  } else {
    proposal = state_->strategy->Propose(state_->history);
  }
  state_->history.Record(proposal);
  return proposal;
}

void Procedure::Restore(const Update& update, const Proposal& given) {
  state_->history.Apply(update);
  state_->history.Record(given);
}

std::vector<NumberedTouch> Procedure::Window() const { return state_->history.Window(); }
std::size_t Procedure::touch_count() const { return state_->history.observations().size(); }
TouchId Procedure::next_touch_id() const { return state_->history.next_id(); }

}  // namespace nexttouch
