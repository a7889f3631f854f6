#pragma once

// A session's whole record, and its JSON. docs/exports.md describes the form.

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "nexttouch/client/client.h"

namespace nexttouch::cli {

struct Record {
  v1::Session session;
  std::optional<v1::Anatomy> anatomy;  // As at the start.
  // A request holds the anatomy that it brought, or only its chambers if the server has let it go.
  std::vector<v1::Step> steps;
  std::string damage;  // What the server could not read. Empty is nothing.
};

// Gives all that survives of a damaged session.
Record FetchRecord(const client::Client& client, const std::string& session_id, bool with_anatomy);

// Everything, exactly. `more` is further members, each with a comma before it.
std::string RecordJson(const Record& record, const std::string& more = "");

// Reads RecordJson from a file, or from standard input for "-". Gives nothing, and takes nothing
// from standard input, if that is some other format. Throws if it is a broken record.
std::optional<Record> ReadRecordJson(const std::string& path);

struct StandingTouch {
  v1::Touch touch;             // As last corrected.
  std::uint64_t sequence = 0;  // Of the request that brought it.
  std::size_t beat = 0;        // Its touches share this number, whichever requests brought them.
};

// In the order of their ids.
std::vector<StandingTouch> StandingTouches(std::span<const v1::Step> steps);
std::vector<v1::Zone> StandingZones(std::span<const v1::Step> steps);

// "22 touches in 13 beats", as the page counts them.
std::string Tally(std::size_t touches, std::size_t beats);
std::string Tally(std::span<const StandingTouch> standing);

}  // namespace nexttouch::cli
