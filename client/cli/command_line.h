#pragma once

// A thin face over CLI11, which is too slow to compile in every command's file.

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace CLI {
class App;
class Option;
}  // namespace CLI

namespace nexttouch::cli {

// Flags that do not go together. The program exits with 2, as for any bad command line.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// One declared flag or argument. The calls chain.
class Flag {
 public:
  explicit Flag(CLI::Option* option) : option_(option) {}

  Flag Required();
  Flag Placeholder(const std::string& name);  // Stands for the value in the help, such as FILE.
  Flag OneOf(const std::vector<std::string>& choices);
  Flag Within(double least, double most);
  Flag Unsplit();          // Commas do not part a list's values. Only repeating the flag does.
  Flag FromEnvironment();  // --tls-ca is also read from NEXTTOUCH_TLS_CA.

 private:
  CLI::Option* option_;
};

class Command;

// Where a command declares its flags, and the program its commands.
class Flags {
 public:
  // "--name" is a flag, and a bare "NAME" a positional argument. What `value` holds now is the
  // default. T is bool (a switch), std::string, double, std::uint32_t, std::uint64_t,
  // std::optional of std::string, double or std::uint32_t, or std::vector<std::string> (commas or
  // repeats).
  template <class T>
  Flag Add(const std::string& name, T& value, const std::string& help);

  // The same command, with further flags listed under `title` in the help.
  [[nodiscard]] Flags Section(const std::string& title) const;

  void AddCommand(const std::string& name, const std::string& summary,
                  const std::shared_ptr<Command>& command);

  // A command that only holds other commands.
  Flags AddGroup(const std::string& name, const std::string& summary);

 private:
  friend int RunProgram(int argc, char** argv, const std::function<void(Flags)>& add_commands);
  Flags(CLI::App* app, std::shared_ptr<Command>* chosen) : app_(app), chosen_(chosen) {}

  CLI::App* app_;
  std::shared_ptr<Command>* chosen_;
  std::string section_ = "Options";
};

class Command {
 public:
  virtual ~Command() = default;

  virtual void Declare(Flags flags) = 0;

  // Returns the exit code. An exception's message is printed, and the exit code is 1.
  virtual int Run() = 0;
};

// Parses the command line, runs the chosen command and returns the exit code.
int RunProgram(int argc, char** argv, const std::function<void(Flags)>& add_commands);

}  // namespace nexttouch::cli
