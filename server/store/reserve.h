#pragma once

#include <cstdint>
#include <filesystem>

namespace nexttouch::server {

// Room that is held on the disk. SQLite needs room to start, and to write anything, even a
// deletion; giving this up provides it.
//
// While the server runs, it is a file beside the database. In between it is parked past the end of
// the database file, so that a clean stop leaves that one file. (It cannot stay there, as each
// checkpoint trims the file.)
//
// For one thread at a time, of the process that has the DataDirectory. It must outlive every
// connection, because closing any descriptor of a file drops the process's locks on it.
class Reserve {
 public:
  static constexpr std::uintmax_t kBytes = 1 << 20;

  explicit Reserve(std::filesystem::path database_file);
  // Parks it, unless it was never touched.
  ~Reserve();
  Reserve(const Reserve&) = delete;
  Reserve& operator=(const Reserve&) = delete;

  // Returns false if the disk has no room for it.
  bool Take();
  void GiveUp();

  [[nodiscard]] bool given_up() const { return state_ == State::kGivenUp; }

 private:
  enum class State : std::uint8_t { kParked, kHeld, kGivenUp };

  void Unpark();

  std::filesystem::path database_file_;
  std::filesystem::path file_;
  State state_ = State::kParked;
};

// Whether an errno value means that the disk, or its user's share of it, is full.
bool MeansDiskFull(int error);

}  // namespace nexttouch::server
