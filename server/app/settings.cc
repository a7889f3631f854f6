#include "server/app/settings.h"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <map>

namespace nexttouch::server {
namespace {

constexpr int kUsageExitCode = 2;
constexpr const char* kBackupFlag = "--backup";

std::string Environment(const std::string& name) {
  const char* value = std::getenv(name.c_str());
  return value ? value : "";
}

std::string DefaultDataDirectory() {
  if (const std::string data = Environment("XDG_DATA_HOME"); !data.empty()) {
    return data + "/nexttouch";
  }
  const std::string home = Environment("HOME");
  return home.empty() ? "" : home + "/.local/share/nexttouch";
}

// The host must be an IP address, so that what it reaches cannot change after it is judged.
wire::Address ListeningAddress(const std::string& flag, const std::string& text) {
  std::optional<wire::Address> address = wire::ParseAddress(text);
  // Given the name, gRPC settles for either loopback address, and so misses a port in use.
  if (address && address->host == "localhost") address->host = "127.0.0.1";
  if (address && address->IsIp()) return *address;
  throw CLI::ValidationError(flag, "'" + text +
                                       "' is not HOST:PORT, with an IP address or localhost as the "
                                       "host and a port from 0 to 65535");
}

// `Target` is an Address, or an optional one that "off" leaves empty.
template <class Target>
void AddAddress(CLI::App& app, const std::string& flag, Target& target, const std::string& help) {
  constexpr bool kOptional = !std::is_same_v<Target, wire::Address>;
  const auto set = [flag, &target](const std::string& text) {
    if (!kOptional || text != "off") target = ListeningAddress(flag, text);
  };
  app.add_option_function<std::string>(flag, set, help)
      ->type_name(kOptional ? "HOST:PORT|off" : "HOST:PORT")
      ->default_str(kOptional ? "off" : "127.0.0.1:50051")
      ->force_callback();
}

template <class Value>
void AddChoice(CLI::App& app, const std::string& flag, Value& target,
               const std::map<std::string, Value>& choices, const std::string& help) {
  const auto set = [&target, choices](const std::string& name) { target = choices.at(name); };
  app.add_option_function<std::string>(flag, set, help)->check(CLI::IsMember(choices));
}

void AddSeconds(CLI::App& app, const std::string& flag, std::chrono::seconds& target,
                const std::string& help) {
  const auto set = [&target](int seconds) { target = std::chrono::seconds(seconds); };
  app.add_option_function<int>(flag, set, help)
      ->check(CLI::Range(1, 86'400))
      ->default_str(std::to_string(target.count()));
}

void AddCount(CLI::App& app, const std::string& flag, std::size_t& target,
              const std::string& help) {
  app.add_option(flag, target, help)->check(CLI::Range(1, 100'000))->capture_default_str();
}

// An empty path, as from an unset shell variable, must not switch a protection off.
void AddFile(CLI::App& app, const std::string& flag, std::string& target, const std::string& help) {
  app.add_option(flag, target, help)->check(CLI::ExistingFile);
}

void AddOptions(CLI::App& app, Settings& settings) {
  using log::Level;
  AddAddress(app, "--listen", settings.listen, "Where to serve gRPC; port 0 takes a free one");
  AddAddress(app, "--http", settings.http, "Where to serve the operator's page");
  app.add_option("--http-host", settings.http_hosts, "Other names by which browsers reach the page")
      ->delimiter(',')
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  AddAddress(app, "--metrics", settings.metrics, "Where to serve Prometheus metrics");
  app.add_option("--data-dir", settings.data_dir, "Where sessions are kept; created if missing")
      ->capture_default_str();
  // Left in a service's environment or its file, this would keep the server from ever serving.
  app.add_option(kBackupFlag, settings.backup_dir,
                 "Copy the sessions to this directory, and exit (command line only)")
      ->type_name("DIR")
      ->check([](const std::string& path) { return path.empty() ? "needs a directory" : ""; })
      ->configurable(false);
  app.add_flag("--print-addresses", settings.print_addresses,
               "Once ready, print 'grpc=HOST:PORT page=URL'");
  app.add_flag("--exit-with-stdin", settings.exit_with_stdin, "Stop when standard input closes");

  app.option_defaults()->group("Security");
  CredentialFiles& files = settings.access.files;
  AddFile(app, "--tls-cert", files.certificate, "The server's PEM certificate chain");
  AddFile(app, "--tls-key", files.key, "Its PEM private key");
  AddFile(app, "--tls-client-ca", files.client_ca, "Require client certificates of this CA");
  AddFile(app, "--token-file", files.tokens, "Require one of these tokens, one on each line");
  AddFile(app, "--watch-token-file", files.watch_tokens, "Further tokens, which can only watch");
  app.add_flag("--insecure", settings.access.insecure,
               "Allow listening beyond loopback without TLS and authentication");

  app.option_defaults()->group("Limits");
  Capacity& capacity = settings.capacity;
  AddCount(app, "--max-sessions", capacity.sessions, "Sessions in memory");
  AddCount(app, "--max-streams", capacity.streams, "Guide streams");
  AddCount(app, "--max-watchers", capacity.watchers, "WatchSession streams");
  AddCount(app, "--max-large-setups", capacity.large_setups, "Large meshes set up at once");
  AddSeconds(app, "--idle-seconds", settings.idle, "An unused session leaves memory after this");
  AddSeconds(
      app, "--keepalive-seconds", settings.keepalive,
      "A silent peer is pinged after this, and has as long to answer, or 12 s if that is longer");

  app.option_defaults()->group("Logs");
  AddChoice(app, "--log-level", settings.log_level,
            {{"trace", Level::kDebug},
             {"debug", Level::kDebug},
             {"info", Level::kInfo},
             {"warn", Level::kWarn},
             {"warning", Level::kWarn},
             {"error", Level::kError},
             {"critical", Level::kFatal},
             {"off", Level::kFatal}},  // A server that cannot start always says why.
            "The least level to log (default: info)");
  AddChoice(app, "--log-format", settings.log_format,
            {{"text", log::Format::kText}, {"json", log::Format::kJson}},
            "The shape of a log line (default: text)");
}

// CLI11's own support would rank the environment below the config file, and read it too late to
// name that file. As flags ahead of the real ones, its values rank in between.
std::vector<std::string> FlagsFromEnvironment(const CLI::App& app) {
  std::vector<std::string> flags;
  for (const CLI::Option* option : app.get_options()) {
    if (option == app.get_help_ptr() || option == app.get_version_ptr()) continue;
    if (option->get_name() == kBackupFlag) continue;
    std::string variable = "NEXTTOUCH_SERVER_" + option->get_single_name();
    for (char& c : variable) c = c == '-' ? '_' : static_cast<char>(std::toupper(c));
    if (const std::string value = Environment(variable); !value.empty()) {
      flags.push_back(option->get_name() + "=" + value);
    }
  }
  return flags;
}

}  // namespace

std::variant<Settings, int> ReadSettings(int argc, const char* const* argv) {
  CLI::App app(
      "Guides a catheter to the origin of a focal arrhythmia, over gRPC.\n"
      "Research software, not a medical device.",
      "nexttouch-server");
  app.footer(
      "Each flag is also read from the environment: --data-dir is NEXTTOUCH_SERVER_DATA_DIR.\n"
      "SIGHUP reloads the certificates and tokens.");
  app.set_version_flag("--version", "nexttouch-server " NEXTTOUCH_VERSION);
  app.option_defaults()->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
  app.set_config("--config", "", "A TOML file of flags, such as: data-dir = \"/srv/nexttouch\"");
  app.allow_config_extras(CLI::config_extras_mode::error);

  Settings settings;
  settings.data_dir = DefaultDataDirectory();
  AddOptions(app, settings);

  std::vector<std::string> arguments = FlagsFromEnvironment(app);
  arguments.insert(arguments.end(), argv + 1, argv + argc);
  std::ranges::reverse(arguments);  // As CLI11 wants them.
  try {
    app.parse(arguments);
    if (settings.data_dir.empty()) throw CLI::RequiredError("--data-dir");
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kUsageExitCode;
  }
  return settings;
}

}  // namespace nexttouch::server
