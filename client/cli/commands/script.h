#pragma once

// What replay and suggest share: a file as the requests of a session, and their sending.

#include <functional>
#include <string>
#include <vector>

#include "client/cli/session_flags.h"

namespace nexttouch::cli {

struct ScriptFlags {
  std::string path;
  bool no_anatomy = false;
  SessionFlags session;
  formats::ReadOptions read;
};

// All but the path, which each command describes in its own way.
void DeclareScriptFlags(Flags command, ScriptFlags& flags);

struct Script {
  SessionStart start;
  // Those of an exported record carry the ids that its touches and zones had then.
  std::vector<v1::GuideRequest> requests;
};

// Reads a study, or a session's JSON export. What the flags say overrides what the file does.
Script LoadScript(const ScriptFlags& flags);

// Sends the requests, and gives the steps that the server took. `on_step` sees each.
std::vector<v1::Step> Play(const Script& script, client::Session& session,
                           const std::function<void(const v1::Step&)>& on_step = {});

}  // namespace nexttouch::cli
