#pragma once

// What an answer is about: the lines that head it, in the terminal and on a picture.

#include <optional>
#include <string>

#include "client/cli/export/record.h"

namespace nexttouch::cli {

// A line each for the input, the date, the evidence, the chamber and the source's place in it. The
// record must have been fetched with its anatomy.
std::string Overview(const Record& record);

// The same facts as sentences.
std::string OverviewSentences(const Record& record);

std::optional<PatientAxes> AxesOf(const v1::Session& session);

}  // namespace nexttouch::cli
