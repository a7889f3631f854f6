#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <vector>

#include "server/sessions/registry.h"
#include "tests/server/faults/faulty_disk.h"
#include "tests/server/faults/plan.h"

namespace nexttouch::faults {

struct TrialSetup {
  std::filesystem::path directory;   // Emptied first.
  std::filesystem::path database{};  // To start from. Empty is none.
  std::vector<const Plan*> plans{};
  std::size_t threads = 1;
  std::uint64_t seed = 0;
  bool synchronous_off = false;
};

// Some clients, and the real store and sessions on a faulty disk, through any number of restarts.
class Trial {
 public:
  enum class End : std::uint8_t { kHaltedInStart, kHaltedLater, kFinished };

  explicit Trial(TrialSetup setup);

  // One run of the server: it starts, every client's record is checked, the clients go on until
  // they have finished, and it stops. A halt ends that early. Throws if a promise is broken.
  End Run(const Schedule& schedule);
  // Runs without faults, and then requires that nothing is left over in the database.
  void Finish();

  FaultyDisk& disk() { return disk_; }
  [[nodiscard]] std::size_t acknowledged() const;

 private:
  void Serve(server::Store& store);
  void Drive(server::Store& store, server::Registry& registry, std::size_t thread);

  TrialSetup setup_;
  FaultyDisk disk_;
  std::vector<Client> clients_;
};

}  // namespace nexttouch::faults
