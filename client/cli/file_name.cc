#include "client/cli/file_name.h"

#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <system_error>

#include "client/cli/command_line.h"

namespace nexttouch::cli {
namespace {

// "run.3" and mktemp's "tmp.Xq3v9TbL0k" name no format.
std::string EndingOf(const std::filesystem::path& path) {
  constexpr std::size_t kLongestEnding = 6;
  const std::string ending = path.extension();
  if (ending.size() > kLongestEnding || std::ranges::none_of(ending, absl::ascii_isalpha))
    return "";
  return absl::AsciiStrToLower(ending);
}

}  // namespace

std::string CheckOutputName(std::string_view flag, const std::string& path,
                            const std::vector<std::string>& endings) {
  const std::string ending = EndingOf(path);
  if (!ending.empty() && std::ranges::find(endings, ending) == endings.end()) {
    throw UsageError(
        fmt::format("{} cannot write {}; it writes {}", flag, ending, fmt::join(endings, ", ")));
  }
  const std::filesystem::path folder = std::filesystem::path(path).parent_path();
  if (!folder.empty() && !std::filesystem::is_directory(folder)) {
    throw std::system_error(std::make_error_code(std::errc::no_such_file_or_directory),
                            "cannot write " + path);
  }
  return ending.empty() ? endings.front() : ending;
}

void ProtectInputs(const std::vector<std::string>& outputs,
                   const std::vector<std::string>& inputs) {
  for (const std::string& output : outputs) {
    for (const std::string& input : inputs) {
      std::error_code absent;
      if (std::filesystem::equivalent(output, input, absent)) {
        throw UsageError(output + " is read by this command, so it will not be overwritten");
      }
    }
  }
}

}  // namespace nexttouch::cli
