#pragma once

// A session's whole record, and the forms that it is exported in. docs/cli.md describes them.

#include <optional>
#include <string>
#include <vector>

#include "nexttouch/client/client.h"

namespace nexttouch::cli {

struct Record {
  v1::Session session;
  std::optional<v1::Anatomy> anatomy;
  std::vector<v1::Step> steps;
};

Record FetchRecord(const client::Client& client, const std::string& session_id, bool with_anatomy);

// Everything, exactly.
std::string RecordJson(const Record& record);

// A row for each touch, correction and retraction, with the advice that followed.
std::string RecordCsv(const Record& record);

// A row for each touch that stands, as corrected: a table that the other commands read.
std::string StandingTouchesCsv(const Record& record);

}  // namespace nexttouch::cli
