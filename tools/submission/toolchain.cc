#include "tools/submission/toolchain.h"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <utility>

#include "support/files.h"
#include "support/paths.h"
#include "support/temp_folder.h"
#include "support/text.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/build_error.h"
#include "tools/submission/compiler_messages.h"
#include "tools/submission/interface.h"
#include "tools/submission/object.h"
#include "tools/submission/settings.h"
#include "tools/submission/sources.h"

namespace buddylab {
namespace {

constexpr const char* kTools[] = {"gcc", "g++", "as", "ld", "objcopy"};

// The paths that the compiler may read. In /usr/bin it may read only the tools themselves, because
// buddylab may be installed there too, and has the expected files built in.
const std::vector<std::string>& compiler_files() {
  static const std::vector<std::string> paths = [] {
    std::vector<std::string> all = {"/usr/include", "/usr/libexec"};
    for (const char* const name : kTools) {
      const std::optional<std::string> tool = find_program(name);
      if (!tool) continue;
      all.push_back(*tool);
      for (const char* const part : {"/lib", "/lib64", "/libexec", "/include"}) {
        all.push_back(folder_of(folder_of(*tool)) + part);
      }
    }
    return all;
  }();
  return paths;
}

void append(std::vector<std::string>& arguments, const std::vector<std::string>& more) {
  arguments.insert(arguments.end(), more.begin(), more.end());
}

}  // namespace

Toolchain::Toolchain(const TempFolder& folder, const Interface& interface,
                     const BuildSettings& settings, const Sandbox& sandbox)
    : folder_(folder), interface_(interface), settings_(settings), sandbox_(sandbox) {
  write_files(folder / "course", interface.headers);
  write_file(folder / "out/driver.o", interface.driver);
}

std::string Toolchain::run(std::vector<std::string> arguments) const {
  const std::optional<std::string> tool = find_program(arguments[0]);
  if (!tool) throw std::runtime_error(arguments[0] + " is not installed");
  const std::string name = std::exchange(arguments[0], *tool);
  std::vector<std::string> readable = compiler_files();
  readable.push_back(folder_.path());
  const ProcessResult process = sandbox_.run({.role = Job::Role::kCompiler,
                                              .arguments = arguments,
                                              .folder = folder_ / "src",
                                              .readable = readable,
                                              .scratch = folder_ / "out",
                                              .cpu_seconds = settings_.limits.compile_seconds});
  const std::string said(trim(process.errors));
  if (process.succeeded()) return said;
  const CompilerFailure failure = classify_failure(said, name_of(*tool));
  if (failure == CompilerFailure::kPassOutOfTime || process.end == ProcessResult::End::kOutOfTime) {
    throw BuildError(fmt::format("The compiler used more than its {} s of CPU time.",
                                 settings_.limits.compile_seconds));
  }
  if (failure == CompilerFailure::kPassKilled) {
    throw std::runtime_error("the compiler was killed; the machine may be out of memory");
  }
  throw BuildError(said.empty() ? name + " failed, and gave no reason." : said);
}

Object Toolchain::compile(const std::string& source, const std::vector<std::string>& header_folders,
                          Build build) {
  const std::string object = fmt::format("out/{}.o", compiled_++);
  const bool cxx = is_cxx(source);
  std::vector<std::string> arguments = {cxx ? "g++" : "gcc", "-O0", "-fcommon", "-fmax-errors=5"};
  append(arguments, cxx ? settings_.cxx_flags : settings_.c_flags);
  append(arguments,
         {"-c", "-pipe", "-fPIE", "-g", "-gdwarf-4", "-fcallgraph-info=da", "-fno-gnu-unique",
          "-fdiagnostics-color=never", "-fdebug-prefix-map=" + folder_ / "src=."});
  if (build == Build::kInstrumented) {
    // The kernel's form of AddressSanitizer needs no library: it only calls a hook for each access.
    append(arguments, {"-O0", "-w", "-fno-builtin", "-finstrument-functions",
                       "-fsanitize-coverage=trace-pc,trace-cmp", "-fsanitize=kernel-address",
                       "--param=asan-instrumentation-with-call-threshold=0", "--param=asan-stack=0",
                       "--param=asan-globals=0"});
  }
  for (const std::string& folder : header_folders) {
    append(arguments, {"-iquote", "./" + folder, "-idirafter", "./" + folder});
  }
  append(arguments, {"-idirafter", "../course"});
  // The course's declarations give C linkage to the functions of a C++ file.
  for (const auto& [name, text] : interface_.headers) {
    if (cxx) append(arguments, {"-include", "../course/" + name});
  }
  const bool looks_like_option = source.starts_with('-') || source.starts_with('@');
  append(arguments,
         {"-x", cxx ? "c++" : "c", (looks_like_option ? "./" : "") + source, "-o", "../" + object});
  std::string warnings = run(arguments);
  Object compiled = read_object(source, folder_ / object);
  compiled.warnings = std::move(warnings);
  return compiled;
}

void Toolchain::link(const std::vector<Object>& objects, const std::string& program,
                     Build build) const {
  const std::string whole = "../out/submission.o";
  std::vector<std::string> merge = {"ld", "-r", "-d", "--force-group-allocation", "-o", whole};
  for (const Object& object : objects) merge.push_back("../out/" + name_of(object.path));
  run(merge);

  // Make every symbol local except the assignment's functions, so that no name of the student's can
  // clash with the driver or libc. If the student defines virtual_sbrk, make it weak, so that the
  // driver's definition is used.
  std::vector<std::string> hide = {"objcopy", "-G", "virtual_sbrk", whole};
  // The driver finds the submission's variables by these names; see tools/driver/variables.h.
  for (const std::string section : {".data", ".data.rel", ".data.rel.local"})
    append(hide, {"--rename-section", section + "=submission_data"});
  append(hide, {"--rename-section", ".bss=submission_bss"});
  if (build == Build::kPlain) {
    append(hide, {"--redefine-sym", "memcpy=buddylab_memcpy"});
  } else {
    for (const char* const function : {"memcpy", "memmove", "memset"}) {
      append(hide, {"--redefine-sym", fmt::format("{0}=buddylab_probe_{0}", function)});
    }
  }
  for (const auto& functions : {interface_.functions, interface_.optional_functions}) {
    for (const std::string& function : functions) append(hide, {"-G", function});
  }
  if (std::ranges::any_of(
          objects, [](const Object& each) { return each.defined.contains("virtual_sbrk"); })) {
    append(hide, {"-W", "virtual_sbrk"});
  }
  run(hide);

  const bool cxx = std::ranges::any_of(objects, is_cxx, &Object::source);
  // The relocations tell a CodeMap where the basic blocks start.
  run({cxx ? "g++" : "gcc", "-Wl,-z,relro,-z,now,--as-needed,--emit-relocs", "../out/driver.o",
       whole, "-lm", "-o", "../out/" + program});
}

void Toolchain::require_working(bool cxx) try {
  const std::string source = cxx ? "../course/proof.cc" : "../course/proof.c";
  std::string text = "#include <stdio.h>\n";
  for (const std::string& function : interface_.functions) {
    text += fmt::format("void proof_{0}(void) __asm__(\"{0}\");\nvoid proof_{0}(void) {{}}\n",
                        function);
  }
  write_file(folder_ / "course/" + name_of(source), text);
  link({compile(source, {})}, "proof");
} catch (const BuildError& error) {
  throw std::runtime_error(std::string("the compiler fails even on a faultless file:\n") +
                           error.what());
}

std::string toolchain_identity() {
  std::string identity;
  for (const char* const name : {"gcc", "g++", "as", "ld", "valgrind"}) {
    const std::string tool = find_program(name).value_or("");
    struct stat status{};
    stat(tool.c_str(), &status);
    identity += fmt::format("{} {} {}\n", tool, status.st_size, status.st_mtime);
  }
  return identity;
}

}  // namespace buddylab
