#include "client/cli/command_line.h"

#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <cctype>
#include <charconv>
#include <type_traits>

#include "client/cli/interrupt.h"
#include "client/cli/output.h"

namespace nexttouch::cli {
namespace {

constexpr int kFailureExitCode = 1;
constexpr int kUsageExitCode = 2;
constexpr int kInterruptedExitCode = 130;

// CLI11 would take "nan" for a number, "-1" for a large one, and "010" for 8.
template <class Number>
Number Parse(const std::string& name, const std::string& text) {
  Number number{};
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, number);
  if (error != std::errc() || stop != end || !std::isfinite(static_cast<double>(number))) {
    throw CLI::ValidationError(name, fmt::format("\"{}\" is not a {} number in range", text,
                                                 std::is_integral_v<Number> ? "whole" : "finite"));
  }
  return number;
}

template <class Number, class Target>
CLI::Option* AddNumber(CLI::App& app, const std::string& name, Target& value,
                       const std::string& help) {
  const auto store = [name, &value](const std::string& text) { value = Parse<Number>(name, text); };
  return app.add_option_function<std::string>(name, store, help)->type_name("N");
}

}  // namespace

Flag Flag::Required() { return Flag(option_->required()); }

Flag Flag::Placeholder(const std::string& name) { return Flag(option_->type_name(name)); }

Flag Flag::OneOf(const std::vector<std::string>& choices) {
  const auto check = CLI::IsMember(choices).description("");
  return Flag(option_->check(check)->type_name(CLI::detail::join(choices, "|")));
}

Flag Flag::Within(double least, double most) {
  return Flag(option_->check([=, name = option_->get_name()](const std::string& text) {
    const auto value = Parse<double>(name, text);
    if (value >= least && value <= most) return std::string();
    return fmt::format("{} is not from {} to {}", text, least, most);
  }));
}

Flag Flag::Unsplit() { return Flag(option_->delimiter('\0')); }

Flag Flag::FromEnvironment() {
  std::string name = option_->get_single_name();
  std::ranges::transform(name, name.begin(),
                         [](unsigned char c) { return c == '-' ? '_' : std::toupper(c); });
  return Flag(option_->envname("NEXTTOUCH_" + name));
}

template <class T>
Flag Flags::Add(const std::string& name, T& value, const std::string& help) {
  CLI::Option* option = nullptr;
  if constexpr (std::is_same_v<T, bool>) {
    option = app_->add_flag(name, value, help);
  } else if constexpr (std::is_same_v<T, std::string>) {
    option = app_->add_option(name, value, help)->default_str(value);
  } else if constexpr (std::is_same_v<T, std::vector<std::string>>) {
    option = app_->add_option(name, value, help)->delimiter(',')->allow_extra_args(false);
    option->default_str(CLI::detail::join(value));
  } else if constexpr (std::is_same_v<T, std::optional<std::string>>) {
    option = app_->add_option_function<std::string>(
        name, [&value](const std::string& text) { value = text; }, help);
  } else if constexpr (std::is_arithmetic_v<T>) {
    option = AddNumber<T>(*app_, name, value, help)->default_str(fmt::format("{}", value));
  } else {
    option = AddNumber<typename T::value_type>(*app_, name, value, help);
  }
  return Flag(option->group(section_));
}

template Flag Flags::Add(const std::string&, bool&, const std::string&);
template Flag Flags::Add(const std::string&, std::string&, const std::string&);
template Flag Flags::Add(const std::string&, double&, const std::string&);
template Flag Flags::Add(const std::string&, std::uint32_t&, const std::string&);
template Flag Flags::Add(const std::string&, std::uint64_t&, const std::string&);
template Flag Flags::Add(const std::string&, std::optional<std::string>&, const std::string&);
template Flag Flags::Add(const std::string&, std::optional<double>&, const std::string&);
template Flag Flags::Add(const std::string&, std::optional<std::uint32_t>&, const std::string&);
template Flag Flags::Add(const std::string&, std::vector<std::string>&, const std::string&);

Flags Flags::Section(const std::string& title) const {
  Flags section = *this;
  section.section_ = title;
  return section;
}

void Flags::AddCommand(const std::string& name, const std::string& summary,
                       const std::shared_ptr<Command>& command) {
  CLI::App* app = app_->add_subcommand(name, summary)->group("Commands");
  app->callback([chosen = chosen_, command] { *chosen = command; });
  command->Declare({app, chosen_});
}

Flags Flags::AddGroup(const std::string& name, const std::string& summary) {
  return {app_->add_subcommand(name, summary)->group("Commands")->require_subcommand(0, 1),
          chosen_};
}

int RunProgram(int argc, char** argv, const std::function<void(Flags)>& add_commands) {
  CLI::App app(
      "Guides a catheter to the origin of a focal arrhythmia.\n"
      "Research software, not a medical device.",
      "nexttouch");
  app.set_version_flag("--version", "nexttouch " NEXTTOUCH_VERSION);
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(34);
  std::shared_ptr<Command> chosen;
  add_commands({&app, &chosen});
  try {
    app.parse(argc, argv);
    if (chosen) return chosen->Run();
    fmt::print(stderr, "{}", app.help());
    return kUsageExitCode;
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    Note(fmt::format("nexttouch: {} (see --help)", error.what()));
    return kUsageExitCode;
  } catch (const UsageError& error) {
    Note(fmt::format("nexttouch: {}", error.what()));
    return kUsageExitCode;
  } catch (const Interrupted&) {
    return kInterruptedExitCode;
  } catch (const std::exception& error) {
    Note(fmt::format("nexttouch: {}", error.what()));
    return kFailureExitCode;
  }
}

}  // namespace nexttouch::cli
