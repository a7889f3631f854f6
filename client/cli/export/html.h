#pragma once

#include <optional>
#include <string>

#include "client/cli/export/record.h"

namespace nexttouch::cli {

// Throws UsageError in a program that was built without the page.
void RequireOfflinePage();

// The operator's page as one file that opens offline, with the record and the maps of some of its
// steps. `truth` is a simulation's source.
std::string RecordHtml(const client::Client& client, Record record, std::optional<Point> truth);

}  // namespace nexttouch::cli
