#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace buddylab {

enum ExitStatus { kPassed = 0, kFailed = 1, kBadInput = 2, kOurFault = 3 };

// Describes one option or positional argument of a command. The parser, --help, the man page and
// shell completion are all generated from these descriptions.
struct Option {
  // "--flag", "--option VALUE", or "ARGUMENT". An argument is required, unless it `is_optional`.
  std::string usage;
  std::string help;
  std::variant<bool*, std::string*, std::optional<std::uint64_t>*, std::vector<std::string>*> value;
  std::vector<std::string> choices;
  bool required = false;
  bool is_optional =
      false;  // Only for a last argument that is a list. It also gets what follows "--".

  std::string name() const { return usage.substr(0, usage.find(' ')); }
  bool is_argument() const { return !usage.starts_with('-'); }
};

struct Command {
  std::string name;
  std::string summary;
  std::vector<Option> options;
  // Runs the command, and may throw InputError. Its closure owns the values that `options`
  // point to.
  std::function<ExitStatus()> run;
};

// Every subcommand, in the order of the help page.
std::vector<Command> commands();

Command check_command();
Command class_command();
Command compare_command();
Command debug_command();
Command describe_command();
Command doctor_command();
Command golden_command();
Command grade_command();
Command handout_command();
Command package_command();
Command run_command();
Command sample_command();
Command shard_command();
Command storm_command();
Command suite_command();

}  // namespace buddylab
