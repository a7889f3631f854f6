#pragma once

// What replay and suggest share: a file as the requests of a session.

#include <string>
#include <vector>

#include "client/cli/session_flags.h"

namespace nexttouch::cli {

struct ScriptFlags {
  std::string path;
  bool no_anatomy = false;
  bool interpolated = false;  // Only `suggest` has a flag for it.
  SessionFlags session;
  formats::ReadOptions read;
};

// All but the path, which each command describes in its own way.
void DeclareScriptFlags(Flags command, ScriptFlags& flags);

struct Script {
  SessionStart start;
  // Those of an exported record carry the ids that they gave then.
  std::vector<v1::GuideRequest> requests;
  std::string input;             // As Record::input.
  bool is_finished_map = false;  // The requests are then fit for batches.h.
};

// Reads a study, or a session's JSON export. What the flags say overrides what the file does.
Script LoadScript(const ScriptFlags& flags, formats::Need need);

}  // namespace nexttouch::cli
