#include "client/cli/session_id.h"

#include <fmt/format.h>

#include <stdexcept>
#include <vector>

namespace nexttouch::cli {
namespace {

constexpr std::size_t kShortestPrefix = 8;  // A slip of the hand must not pick another session.

bool Exists(const client::Client& client, const std::string& id) {
  try {
    return client.GetSession(id).has_session();
  } catch (const client::Error& error) {
    if (error.code() == client::ErrorCode::kDamaged) return true;
    if (error.code() == client::ErrorCode::kNotFound) return false;
    throw;
  }
}

}  // namespace

std::string FullSessionId(const client::Client& client, const std::string& given) {
  if (Exists(client, given)) return given;
  if (given.size() < kShortestPrefix) {
    throw std::runtime_error(fmt::format("no session {}; give at least {} characters of its id",
                                         given, kShortestPrefix));
  }
  std::vector<std::string> ids;
  for (const v1::Session& session : client.ListSessions()) {
    if (session.id().starts_with(given)) ids.push_back(session.id());
  }
  if (ids.size() == 1) return ids.front();
  throw std::runtime_error(
      ids.empty() ? "no session " + given
                  : fmt::format("several sessions start with {}: {}", given, fmt::join(ids, ", ")));
}

}  // namespace nexttouch::cli
