#include "tools/submission/run/test_program.h"

#include <fmt/core.h>
#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/text/text.h"
#include "tools/submission/build/build_error.h"
#include "tools/submission/find/sources.h"
#include "tools/submission/inspect/code_map.h"
#include "tools/submission/inspect/object.h"

namespace buddylab {
namespace {

// Test programs are not optimised: most of their time is the compiler's, or the submission's.
std::vector<std::string> compiler_command(const Program& program, bool cxx) {
  std::vector<std::string> command =
      program.tools().compiler_command(cxx, program.folders_with_headers());
  command.insert(command.begin() + 1, {"-iquote", "../out"});  // For the precompiled header.
  command.insert(command.end(), {"-O0", "-w"});
  return command;
}

void compile(const Program& program, std::vector<std::string> command, const TempFolder& folder,
             const std::string& name, std::string_view source) {
  write_file(folder / "out/test",
             fmt::format("#line 1 \"{}\"\n{}",
                         replace_all(replace_all(name, "\\", "\\\\"), "\"", "\\\""), source));
  command.insert(command.end(), {"-x", is_cxx(name) ? "c++" : "c", folder / "out/test", "-o",
                                 folder / "out/test.o"});
  program.tools().run(command, &folder);
}

}  // namespace

void precompile_header(const Program& program) {
  for (const auto& [name, text] : program.interface().headers) {
    if (!program.interface().is_cxx() || stem_of(name) != program.interface().entry) continue;
    const std::string includer = folder_of(program.path()) + "/includer.hh";
    write_file(includer, "#include \"" + name + "\"\n");
    std::vector<std::string> command = compiler_command(program, true);
    command.insert(command.end(), {"-x", "c++-header", includer, "-o", "../out/" + name + ".gch"});
    try {
      program.tools().run(command);
    } catch (const BuildError&) {
      return;  // Each test program then reads the header itself, and reports what is wrong with it.
    }
  }
}

std::string errors_without_submission(const Program& program, const std::string& name,
                                      std::string_view source) try {
  compile(program, program.tools().compiler_command(is_cxx(name), {}), TempFolder(), name, source);
  return "";
} catch (const BuildError& error) {
  return error.what();
}

TestProgram::TestProgram(const Program& program, const std::string& name, std::string_view source,
                         std::string_view driver)
    : program_(program), is_cxx_(is_cxx(name)) {
  write_file(folder_ / "out/driver.o", driver);
  compile(program, compiler_command(program, is_cxx_), folder_, name, source);
  program.tools().keep_library_apart(read_object(name, folder_ / "out/test.o"), &folder_);
  path(Build::kPlain);
}

std::string TestProgram::path(Build build) const {
  std::string executable = folder_ / ("out/" + name_of(build));
  if (linked_.contains(build)) return executable;
  const bool cxx = is_cxx_ || std::ranges::any_of(program_.objects(), is_cxx, &Object::source);
  std::vector<std::string> command = program_.tools().linker_command(
      folder_ / "out/driver.o", {folder_ / "out/test.o"}, cxx, build);
  if (build == Build::kPlain) command.emplace_back("-s");  // Copying debug information takes time.
  command.insert(command.end(), {"-o", executable});
  program_.tools().run(command, &folder_);
  linked_.insert(build);
  return executable;
}

DriverSession TestProgram::session(double seconds) const {
  return {.test_program = [this](Build build) { return path(build); },
          .first_time_multiple = seconds / program_.limits().call_seconds,
          .take = [](std::string_view, std::string_view) { return std::optional<double>(); }};
}

DriverExit TestProgram::run(double seconds) const { return run_driver(program_, session(seconds)); }

CallProfile TestProgram::profile(const wire::ProbeSettings& probe) const try {
  constexpr double kSeconds = 5;
  const CodeMap* const usual = program_.instrument();
  if (usual == nullptr) return {};
  DriverSession probed = session(kSeconds);
  probed.probe = probe;
  std::vector<CallProfile> profiles = run_driver(program_, probed).profiles;
  if (profiles.empty()) return {};

  const std::uint32_t shift = usual->start() - CodeMap(path(Build::kInstrumented), {}).start();
  for (wire::Event& event : profiles[0]) {
    event.code += shift;
    if (event.kind == wire::Event::Kind::kBranch)
      event.detail = static_cast<std::uint32_t>(event.detail + shift);
  }
  return std::move(profiles[0]);
} catch (const BuildError&) {
  return {};
}

}  // namespace buddylab
