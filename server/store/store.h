#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "nexttouch/v1/guidance.pb.h"
#include "server/store/data_directory.h"
#include "server/store/group_writer.h"
#include "server/store/sqlite.h"

namespace nexttouch::server {

// The record of every session, in SQLite.
//
// Thread-safe, provided that the writes to any one session come one at a time. A write is on disk
// when it returns. Reads and writes never wait for each other. Failures throw Error, and an unknown
// session is Error::Kind::kNotFound.
class Store {
 public:
  // Throws std::runtime_error if the directory or its database cannot be used.
  explicit Store(const std::filesystem::path& directory, CommitObserver observer = {});

  // `anatomy` is stored if the session says that it has one.
  void Create(const v1::Session& session, const v1::Anatomy& anatomy);
  // Adds the session's latest step and brings the session up to date, as one change.
  void Append(const v1::Session& session, const v1::Step& step);
  void Update(const v1::Session& session);
  void Delete(const std::string& id);

  v1::Session ReadSession(const std::string& id);
  std::optional<v1::Anatomy> ReadAnatomy(const std::string& id);
  // The steps that follow `sequence`: at most `limit`, fewer if they are large, and at least one
  // if there is any.
  std::vector<v1::Step> ReadSteps(const std::string& id, std::uint64_t sequence, std::size_t limit);
  // Visits the steps after `after` up to `last`, with few in memory at once, until `visit` returns
  // false. Holds no lock while it visits.
  void VisitSteps(const std::string& id, std::uint64_t after, std::uint64_t last,
                  const std::function<bool(v1::Step)>& visit);
  // Newest first. Throws InvalidInput for a malformed token.
  v1::ListSessionsResponse List(std::size_t page_size, const std::string& page_token);

  // Whether the latest write succeeded.
  [[nodiscard]] bool healthy() const { return writer_.healthy(); }
  // Brings healthy() up to date with a write that changes no session.
  void Probe();

 private:
  // Calls `read` with a connection that sees one state of the database throughout.
  template <class Reading>
  auto Read(const Reading& read);
  sqlite::Connection BorrowReader();
  void ReturnReader(sqlite::Connection connection);

  void WriteAnatomy(const std::string& id, const v1::Anatomy& anatomy);
  // Erases what is left of a session that is listed as unfinished.
  void Sweep(const std::string& id);

  DataDirectory directory_;
  GroupWriter writer_;  // Closes after the readers, so that it can fold the log into the database.
  std::mutex readers_mutex_;
  std::vector<sqlite::Connection> idle_readers_;
};

}  // namespace nexttouch::server
