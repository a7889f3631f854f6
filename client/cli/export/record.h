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
  std::string input;   // The file that it was made from, in words. No server knows that.
};

// Gives all that survives of a damaged session.
Record FetchRecord(const client::Client& client, const std::string& session_id, bool with_anatomy);

// Somebody's text, in quotes.
std::string JsonString(const std::string& text);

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

template <class Item>
struct Standing {
  Item item;
  std::uint64_t sequence = 0;
};

// Each in the order of their ids.
std::vector<StandingTouch> StandingTouches(std::span<const v1::Step> steps);
std::vector<Standing<v1::Zone>> StandingZones(std::span<const v1::Step> steps);
std::vector<Standing<v1::Pace>> StandingPaces(std::span<const v1::Step> steps);
std::vector<Standing<v1::Lesion>> StandingLesions(std::span<const v1::Step> steps);

// "22 touches in 13 beats", as the page counts them.
std::string Tally(std::size_t touches, std::size_t beats);
// All that stands: the same, and any paces and failed lesions.
std::string Tally(std::span<const v1::Step> steps);

}  // namespace nexttouch::cli
