#pragma once

// The files that a user takes away from a session, each in the format that its name says.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/command_line.h"
#include "client/cli/export/record.h"
#include "client/cli/picture/picture.h"

namespace nexttouch::cli {

struct TakeAwayFlags {
  std::vector<std::string> paths;
  std::string picture_path;
  std::string format;  // Only `sessions export` has a flag for it.
};

// --output and --picture.
void DeclareTakeAwayFlags(Flags command, TakeAwayFlags& flags);

// What --format takes.
std::vector<std::string> FormatNames();

class TakeAway {
 public:
  // Checks the names, so that no work is done for a file that cannot be written, and none of the
  // command's `inputs` is overwritten.
  explicit TakeAway(const TakeAwayFlags& flags, const std::vector<std::string>& inputs = {});

  // A simulation gives its own `scene`, which holds the true map and source. Of a damaged session,
  // writes what survives and then throws.
  void Write(const client::Client& client, const std::string& session_id,
             const std::optional<Scene>& scene = {}) const;
  // The same for a record that was fetched with its anatomy.
  void Write(const client::Client& client, const Record& record,
             const std::optional<Scene>& scene = {}) const;

 private:
  struct Output {
    std::string path;
    std::string format;
  };
  std::vector<Output> outputs_;
};

}  // namespace nexttouch::cli
