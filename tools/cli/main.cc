#include <unistd.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <charconv>
#include <iostream>

#include "support/error.h"
#include "support/text/text.h"
#include "support/version.h"
#include "tools/cli/command.h"
#include "tools/submission/build/build_error.h"

namespace buddylab {
namespace {

CLI::Option* add(CLI::App& app, const Option& option, bool* value) {
  return app.add_flag(option.name(), *value, option.help);
}

CLI::Option* add(CLI::App& app, const Option& option, std::string* value) {
  return app.add_option(option.name(), *value, option.help)->capture_default_str();
}

CLI::Option* add(CLI::App& app, const Option& option, std::vector<std::string>* value) {
  return app.add_option(option.name(), *value, option.help)->allow_extra_args(option.is_argument());
}

// Numbers are parsed here, because CLI11 would read "-1" as 2^64 - 1, and "010" as 8.
CLI::Option* add(CLI::App& app, const Option& option, std::optional<std::uint64_t>* value) {
  const auto parse = [value, name = option.name()](const std::string& text) {
    const auto [end, error] =
        std::from_chars(text.data(), text.data() + text.size(), value->emplace());
    if (error != std::errc() || end != text.data() + text.size()) {
      throw CLI::ValidationError(name, "\"" + text + "\" is not a whole number from 0 to 2^64 - 1");
    }
  };
  return app.add_option_function<std::string>(option.name(), parse, option.help);
}

void declare(CLI::App& app, const Command& command) {
  CLI::App& subcommand = *app.add_subcommand(command.name, command.summary);
  for (const Option& option : command.options) {
    CLI::Option& added =
        *std::visit([&](auto* value) { return add(subcommand, option, value); }, option.value);
    added.required(option.required || (option.is_argument() && !option.is_optional));
    added.type_name(std::string(trim(option.usage.substr(option.name().size()))));
    if (!option.choices.empty()) added.check(CLI::IsMember(option.choices));
  }
}

std::vector<std::string>* list_to_pass_on(const std::vector<Command>& all, std::string_view name) {
  const auto command = std::ranges::find(all, name, &Command::name);
  if (command == all.end()) return nullptr;
  const auto rest = std::ranges::find(command->options, true, &Option::is_optional);
  return rest == command->options.end() ? nullptr
                                        : std::get<std::vector<std::string>*>(rest->value);
}

int dispatch(int argc, char** argv) {
  // `bazel run` starts the program in another folder. Go back to the user's, so that relative paths
  // mean what they expect.
  const char* const folder = std::getenv("BUILD_WORKING_DIRECTORY");
  if (folder != nullptr && chdir(folder) != 0)
    throw InputError(std::string("cannot enter ") + folder);

  CLI::App app("Reference allocators, golden traces and an autograder.", "buddylab");
  app.set_version_flag("--version", "buddylab " + std::string(version()));
  app.require_subcommand(0, 1);
  const std::vector<Command> all = commands();
  for (const Command& command : all) declare(app, command);
  // What follows "--" is for another program, if the command passes anything on.
  std::vector<std::string>* const passed_on = argc > 1 ? list_to_pass_on(all, argv[1]) : nullptr;
  char** const end = argv + argc;
  char** const dashes = passed_on != nullptr ? std::find(argv, end, std::string_view("--")) : end;
  try {
    app.parse(static_cast<int>(dashes - argv), argv);
    if (dashes != end) passed_on->insert(passed_on->end(), dashes + 1, end);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    throw InputError(std::string(error.what()) + "\nRun with --help for the usage.");
  }
  for (const Command& command : all) {
    if (!app.got_subcommand(command.name)) continue;
    const ExitStatus status = command.run();
    if (!std::cout.flush()) throw std::runtime_error("cannot write to standard output");
    return status;
  }
  std::cerr << app.help();
  return kBadInput;
}

}  // namespace
}  // namespace buddylab

int main(int argc, char** argv) try {
  return buddylab::dispatch(argc, argv);
} catch (const buddylab::InputError& error) {
  std::cerr << buddylab::printable(error.what()) << '\n';
  return buddylab::kBadInput;
} catch (const buddylab::BuildError& error) {
  std::cerr << "The submission could not be built.\n"
            << buddylab::excerpt(error.what(), 4000) << '\n';
  return buddylab::kFailed;
} catch (const std::exception& error) {
  std::cerr << "buddylab failed: " << buddylab::printable(error.what()) << '\n';
  return buddylab::kOurFault;
}
