#pragma once

// A record as tables. docs/exports.md lists the columns.

#include <string>
#include <string_view>

#include "client/cli/export/record.h"

namespace nexttouch::cli {

// A row for each change, with the advice that followed its request.
std::string RecordCsv(const Record& record);

// A row for each touch, pace and failed lesion that stands: a table that the other commands read.
std::string StandingCsv(const Record& record);

// Somebody's text as a cell that no spreadsheet takes for a formula. The table reader undoes this.
std::string TextCell(std::string_view text);

}  // namespace nexttouch::cli
