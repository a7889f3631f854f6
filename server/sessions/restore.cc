#include "server/sessions/restore.h"

#include <utility>

#include "nexttouch/core/invalid_input.h"
#include "nexttouch/wire/convert.h"
#include "server/error.h"

namespace nexttouch::server {
namespace {

[[noreturn]] void ThrowUnusable(const std::string& id, const InvalidInput& cause) {
  throw Error(Error::Kind::kDamaged,
              "the stored record of session " + id + " cannot be resumed: " + cause.what());
}

}  // namespace

Quota::Place AwaitSetUp(Quota& large_setups, std::size_t vertices,
                        const RequireWanted& require_wanted) {
  return vertices > kLargeMeshVertices ? large_setups.Await(require_wanted) : nullptr;
}

Foundation LayFoundation(Store& store, Quota& large_setups, const std::string& id,
                         std::uint64_t sequence, const RequireWanted& require_wanted) {
  try {
    const Options options = wire::FromWire(store.ReadStart(id).options());
    const std::optional<anatomies::Entry> entry = store.FindAnatomyAt(id, sequence);
    Quota::Place place = AwaitSetUp(large_setups, entry ? entry->vertices : 0, require_wanted);
    std::optional<KeptAnatomy> kept = entry ? store.ReadAnatomyAt(id, sequence) : std::nullopt;
    if (!kept) return {Procedure(options)};
    Mesh mesh = wire::FromWire(v1::Anatomy(std::move(kept->anatomy)));
    // One from a later step stands in for an anatomy that the record has let go.
    const bool comes_with_a_step = kept->sequence > 0 && kept->sequence <= sequence;
    Procedure procedure = comes_with_a_step ? Procedure(options) : Procedure(options, mesh);
    return {std::move(procedure), std::move(mesh), kept->sequence, std::move(place)};
  } catch (const InvalidInput& error) {
    ThrowUnusable(id, error);
  }
}

void RestoreSteps(Store& store, const std::string& id, std::uint64_t after, std::uint64_t last,
                  Foundation& foundation, const std::function<void(const v1::Step&)>& note) {
  try {
    store.VisitSteps(id, after, last, [&](v1::Step step) {
      step.mutable_request()->clear_anatomy();
      Update update = wire::FromWire(step.request());
      if (step.request().sequence() == foundation.anatomy_sequence) {
        update.anatomy = foundation.anatomy;
      }
      foundation.procedure.Restore(update, wire::FromWire(step.proposal()));
      if (note) note(step);
    });
  } catch (const InvalidInput& error) {
    ThrowUnusable(id, error);
  }
}

}  // namespace nexttouch::server
