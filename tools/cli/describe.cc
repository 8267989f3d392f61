#include <fmt/core.h>

#include <iostream>

#include "support/text/text.h"
#include "tools/cli/command.h"

namespace buddylab {
namespace {

std::string roff(std::string_view text) {
  std::string escaped;
  for (const char c : text) escaped += c == '-' ? std::string("\\-") : std::string(1, c);
  return escaped;
}

std::string man_page() {
  std::string page =
      ".TH BUDDYLAB 1\n.SH NAME\nbuddylab \\- memory\\-allocator coursework with an autograder\n"
      ".SH SYNOPSIS\n.B buddylab\n.I command\n.RI [ options ]\n.SH COMMANDS\n";
  for (const Command& command : commands()) {
    page += ".SS buddylab " + command.name;
    for (const Option& option : command.options) {
      if (option.is_argument() || option.required)
        page += option.is_optional ? " [" + roff(option.usage) + "]" : " " + roff(option.usage);
    }
    page += "\n" + roff(command.summary) + ".\n";
    for (const Option& option : command.options) {
      page +=
          fmt::format(".TP\n.B {}\n{}{}.\n", roff(option.usage), roff(option.help),
                      option.choices.empty() ? "" : ". One of " + roff(join(option.choices, ", ")));
    }
  }
  return page +
         ".SH EXIT STATUS\n0 if nothing failed; 1 if a check, a comparison or a submission's build "
         "failed;\n"
         "2 for bad usage or unreadable input; 3 for a fault of the grader.\n"
         ".SH SEE ALSO\nThe manual in\n.I share/doc/buddylab\nunder the same prefix.\n";
}

std::string bash_completion() {
  std::vector<std::string> names;
  std::string values;
  std::string options;
  for (const Command& command : commands()) {
    names.push_back(command.name);
    std::vector<std::string> flags = {"--help"};
    for (const Option& option : command.options) {
      if (!option.is_argument()) flags.push_back(option.name());
      if (option.choices.empty()) continue;
      values += fmt::format("    {}:{}) words='{}' ;;\n", command.name,
                            option.is_argument() ? command.name : option.name(),
                            join(option.choices, " "));
    }
    options += fmt::format("    {}:-*) words='{}' ;;\n", command.name, join(flags, " "));
  }
  return fmt::format(R"(_buddylab() {{
  local current=${{COMP_WORDS[COMP_CWORD]}} words=
  case ${{COMP_WORDS[1]}}:${{COMP_WORDS[COMP_CWORD - 1]}} in
{}  esac
  case ${{COMP_WORDS[1]}}:$current in
{}  esac
  if ((COMP_CWORD == 1)); then words='{} --help --version'; fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}}
complete -o default -F _buddylab buddylab
)",
                     values, options, join(names, " "));
}

}  // namespace

Command describe_command() {
  const auto form = std::make_shared<std::string>();
  return {"describe",
          "Print the man page or the shell completion",
          {{"FORM", "Which to print", form.get(), {"man", "bash"}}},
          [form] {
            std::cout << (*form == "man" ? man_page() : bash_completion());
            return kPassed;
          }};
}

}  // namespace buddylab
