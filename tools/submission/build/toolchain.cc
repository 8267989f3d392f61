#include "tools/submission/build/toolchain.h"

#include <fmt/core.h>
#include <algorithm>
#include <csignal>
#include <optional>
#include <stdexcept>
#include <utility>

#include "support/digest.h"
#include "support/files/paths.h"
#include "support/text/text.h"
#include "tools/sandbox/filters.h"
#include "tools/submission/build/build_error.h"
#include "tools/submission/build/compiler_messages.h"
#include "tools/submission/build/compiler_versions.h"
#include "tools/submission/build/counting.h"
#include "tools/submission/build/redirections.h"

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
      for (const char* const part : {"/lib", "/lib32", "/lib64", "/libexec", "/include"}) {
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

// All of the submission's objects as one, by its path from src/.
std::string merged_object(Build build) { return "../out/" + name_of(build) + ".o"; }

}  // namespace

std::string name_of(Build build) {
  return build == Build::kPlain      ? "program"
         : build == Build::kCounting ? "counting"
                                     : "instrumented";
}

Toolchain::Toolchain(const TempFolder& folder, const Interface& interface,
                     const BuildSettings& settings, const Sandbox& sandbox)
    : folder_(folder), interface_(interface), settings_(settings), sandbox_(sandbox) {
  write_files(folder / "course", interface.headers);
  write_file(folder / "out/driver.o", interface.driver);
}

std::string Toolchain::run(std::vector<std::string> arguments, const TempFolder* apart) const {
  const std::optional<std::string> tool = find_program(arguments[0]);
  if (!tool) throw std::runtime_error(arguments[0] + " is not installed");
  const std::string name = std::exchange(arguments[0], *tool);
  std::vector<std::string> readable = compiler_files();
  readable.push_back(folder_.path());
  if (apart != nullptr) readable.push_back(apart->path());
  const Job job{.role = Job::Role::kCompiler,
                .arguments = arguments,
                .folder = folder_ / "src",
                .readable = readable,
                .scratch = (apart != nullptr ? *apart : folder_) / "out",
                .cpu_seconds = settings_.limits.compile_seconds};
  ProcessResult process = sandbox_.run(job);
  if (!process.succeeded()) {
    // A submission can put any words into a message, so the disk itself is asked. If it has room
    // by now, it may have been full only for a moment, and the tool gets another try.
    const bool says_full =
        classify_failure(process.errors, name_of(*tool)) == CompilerFailure::kDiskFull;
    require_room(job.scratch, says_full ? kRoomForBuilding : 1 << 20);
    if (says_full) process = sandbox_.run(job);
  }
  const std::string said(trim(process.errors));
  if (process.succeeded()) return said;
  const CompilerFailure failure = classify_failure(said, name_of(*tool));
  // Most builds need far less than they are allowed, so a low limit matters only if it was met.
  const bool has_met_limit = failure == CompilerFailure::kOutOfMemory ||
                             failure == CompilerFailure::kOutputTooLarge ||
                             process.end == ProcessResult::End::kSignalled;
  if (const std::string lack = lacking_allowance(job); has_met_limit && !lack.empty())
    throw std::runtime_error(lack);
  if (failure == CompilerFailure::kPassOutOfTime || process.end == ProcessResult::End::kOutOfTime) {
    throw BuildError(fmt::format("The compiler used more than its {} s of CPU time.",
                                 settings_.limits.compile_seconds));
  }
  if (failure == CompilerFailure::kOutputTooLarge || process.code == SIGXFSZ) {
    throw BuildError(
        "The compiled code is too large. Look for a huge array that has an initialiser.");
  }
  if (failure == CompilerFailure::kPassKilled) {
    throw std::runtime_error("the compiler was killed; the machine may be out of memory");
  }
  throw BuildError(said.empty() ? name + " failed, and gave no reason." : said);
}

std::vector<std::string> Toolchain::compiler_command(
    bool cxx, const std::vector<std::string>& header_folders) const {
  std::vector<std::string> arguments = {cxx ? "g++" : "gcc", "-O0", "-fmax-errors=5"};
  append(arguments, levelling_flags(gcc_version(sandbox_), cxx));
  if (interface_.adapter) append(arguments, interface_.adapter->flags);
  if (interface_.bits() == Bits::k32) arguments.emplace_back("-m32");
  append(arguments, cxx ? settings_.cxx_flags : settings_.c_flags);
  append(arguments, {"-c", "-pipe", "-fPIE", "-fno-gnu-unique", "-fdiagnostics-color=never"});
  for (const std::string& folder : header_folders) {
    append(arguments, {"-iquote", "./" + folder, "-idirafter", "./" + folder});
  }
  append(arguments,
         {"-idirafter", "../course", "-idirafter", "../adapter", "-idirafter", "../starter"});
  // Our own headers give C linkage to the functions of a C++ file.
  for (const auto& [name, text] : interface_.headers) {
    if (cxx && !interface_.adapter) append(arguments, {"-include", "../course/" + name});
  }
  return arguments;
}

std::string Toolchain::run_compiler(std::vector<std::string> arguments, const std::string& source,
                                    int mendings_left) const try {
  return run(arguments);
} catch (const BuildError& error) {
  const std::string messages = error.what();
  if (arguments[0] == "g++" && messages.find(": error: ") != std::string::npos) {
    append(arguments, forgotten_include_flags());
    try {
      return run(arguments) + source + " lacks an #include, so some compilers will not build it.";
    } catch (const BuildError&) {
      throw error;
    }
  }
  const std::string path = folder_ / ("src/" + source);
  if (gcc_version(sandbox_) >= 11 || --mendings_left < 0) throw;
  const std::optional<std::string> mended =
      with_statements_after_labels(messages, source, read_file(path));
  if (!mended) throw;
  write_file(path, *mended);
  return run_compiler(std::move(arguments), source, mendings_left);
}

Object Toolchain::compile(const std::string& source, const std::vector<std::string>& header_folders,
                          Build build) {
  if (source == main_file_ && interface_.is_cxx())
    return compile_as(true, source, header_folders, build);
  // To gcc a name that ends in .C means C++, but some systems write any name in capitals. And a
  // main file that lacks the assignment's name may have been renamed by a platform.
  const bool is_capital = source.ends_with(".C");
  const bool cxx = is_cxx(source) && !is_capital;
  try {
    return compile_as(cxx, source, header_folders, build);
  } catch (const BuildError& first) {
    if (!is_capital && (source != main_file_ || interface_.is_entry(source))) throw;
    // As C, the only complaint about most C++ is that one of its headers is missing.
    const bool lacks_header =
        std::string_view(first.what()).find("No such file") != std::string_view::npos;
    try {
      return compile_as(!cxx, source, header_folders, build);
    } catch (const BuildError&) {
      if (is_capital || (lacks_header && !cxx)) throw;
    }
    throw;
  }
}

Object Toolchain::compile_as(bool cxx, const std::string& source,
                             const std::vector<std::string>& header_folders, Build build) {
  const std::string output = fmt::format("out/{}", compiled_++);
  std::vector<std::string> arguments = compiler_command(cxx, header_folders);
  // An adapter that calls a function of no course header has misspelt it, and no submission has it.
  if (source == "../adapter/adapter.c")
    arguments.emplace_back("-Werror=implicit-function-declaration");
  // Students' parameters may differ a little from those that the adapter was written for.
  if (source == "../adapter/adapter.cc" && !header_folders.empty())
    arguments.emplace_back("-fpermissive");
  if (build == Build::kCounting) {
    if (!interface_.adapter || interface_.adapter->is_counted_optimised)
      arguments.emplace_back("-O2");
    append(arguments, {"-fno-strict-aliasing", "-g0", "-w", "-S"});
  } else {
    append(arguments,
           {"-g", "-gdwarf-4", "-fcallgraph-info=da", "-fdebug-prefix-map=" + folder_ / "src=."});
  }
  if (build == Build::kInstrumented) {
    // ThreadSanitizer is used without its library, only because it calls a hook for every access.
    // AddressSanitizer leaves out those to variables, and a write that follows a read.
    append(arguments, {"-O0", "-w", "-fno-builtin", "-finstrument-functions",
                       "-fsanitize-coverage=trace-pc,trace-cmp", "-fsanitize=thread",
                       "-U__SANITIZE_THREAD__"});
  }
  const bool looks_like_option = source.starts_with('-') || source.starts_with('@');
  append(arguments, {"-x", cxx ? "c++" : "c", (looks_like_option ? "./" : "") + source, "-o",
                     "../" + output + (build == Build::kCounting ? ".s" : ".o")});
  std::string warnings = run_compiler(arguments, source);
  if (build == Build::kCounting) {
    write_file(folder_ / "course/counting.s",
               with_counting(read_file(folder_ / (output + ".s")), interface_.bits()));
    run({"as", interface_.bits() == Bits::k32 ? "--32" : "--64", "../course/counting.s", "-o",
         "../" + output + ".o"});
  }
  Object compiled = read_object(source, folder_ / (output + ".o"));
  compiled.warnings = std::move(warnings);
  return compiled;
}

void Toolchain::merge(const std::vector<Object>& objects, Build build) const {
  std::vector<std::string> join = {
      "ld", "-r", "-d", "--force-group-allocation", "-o", merged_object(build)};
  if (interface_.bits() == Bits::k32) append(join, {"-m", "elf_i386"});
  for (const Object& object : objects) join.push_back("../out/" + name_of(object.path));
  run(join);

  std::vector<std::string> edit = {"objcopy", merged_object(build)};
  // The driver finds the submission's variables by these names; see tools/driver/variables.h.
  for (const std::string section : {".data", ".data.rel", ".data.rel.local"})
    append(edit, {"--rename-section", section + "=submission_data"});
  append(edit, {"--rename-section", ".bss=submission_bss"});
  if (build == Build::kPlain) {
    // Only a counting build may reach the counter, so a submission that names it does not link.
    append(edit, {"--redefine-sym", "memcpy=buddylab_memcpy", "--redefine-sym",
                  "buddylab_instructions=the_counter_of_the_grader"});
  } else {
    std::vector<std::string> functions = {"memcpy", "memmove", "memset"};
    if (build == Build::kInstrumented) append(functions, {"exit", "abort", "__assert_fail"});
    for (const std::string& function : functions) {
      append(edit,
             {"--redefine-sym", fmt::format("{0}=buddylab_{1}_{0}", function,
                                            build == Build::kCounting ? "counted" : "probe")});
    }
  }
  // Make every symbol local except the assignment's functions, so that no name of the student's can
  // clash with the driver or libc. In C++ the student's header may have code that needs any of
  // them.
  if (interface_.is_cxx()) {
    append(edit, {"-L", "main"});
  } else {
    const std::set<std::string> wanted = wanted_symbols();
    for (const auto& symbols : {interface_.functions,
                                interface_.optional_functions,
                                {wanted.begin(), wanted.end()},
                                {"virtual_sbrk"}}) {
      for (const std::string& symbol : symbols) append(edit, {"-G", symbol});
    }
  }
  append(edit, library_redirections(objects, interface_));
  // If the student defines virtual_sbrk, make it weak, so that the driver's definition is used.
  if (any_defines(objects, "virtual_sbrk")) append(edit, {"-W", "virtual_sbrk"});
  run(edit);
}

void Toolchain::keep_library_apart(const Object& object, const TempFolder* apart) const {
  std::vector<std::string> edit = library_redirections({object}, interface_);
  if (edit.empty()) return;
  edit.insert(edit.begin(), {"objcopy", object.path});
  run(edit, apart);
}

std::vector<std::string> Toolchain::linker_command(const std::string& driver,
                                                   const std::vector<std::string>& others, bool cxx,
                                                   Build build) const {
  std::vector<std::string> arguments = {cxx || interface_.is_cxx() ? "g++" : "gcc",
                                        "-Wl,-z,relro,-z,now,--as-needed", driver,
                                        merged_object(build)};
  append(arguments, others);
  append(arguments, redirections_);
  // What a header defines is in the adapter too. The submission's copy comes first, and is taken.
  if (interface_.adapter) arguments.emplace_back("-Wl,--allow-multiple-definition");
  for (std::size_t helper = 1; helper < adapter_.size(); ++helper)
    arguments.push_back("../out/" + name_of(adapter_[helper].path));
  // The relocations tell a CodeMap where the basic blocks start. Dead code may name something
  // undefined, and only an optimised build drops it.
  if (build == Build::kInstrumented)
    arguments.emplace_back("-Wl,--emit-relocs,--unresolved-symbols=ignore-all");
  if (interface_.bits() == Bits::k32) arguments.emplace_back("-m32");
  arguments.emplace_back("-lm");
  return arguments;
}

void Toolchain::link(const std::vector<Object>& objects, Build build) {
  merge(objects, build);
  if (build == Build::kPlain) {
    std::vector<Object> all = objects;
    all.insert(all.end(), adapter_.begin(), adapter_.end());
    redirections_ = call_redirections(wanted_symbols(), all, interface_);
  }
  std::vector<std::string> adapter;
  if (!adapter_.empty()) adapter.push_back("../out/" + name_of(adapter_[0].path));
  // A function that is inline in the student's header is part of the adapter.
  if (build == Build::kInstrumented && !adapter_header_folders_.empty() &&
      !uncalled_function({}).empty())
    adapter = {"../out/" +
               name_of(compile(adapter_[0].source, adapter_header_folders_, build).path)};
  std::vector<std::string> arguments = linker_command(
      "../out/driver.o", adapter, std::ranges::any_of(objects, is_cxx, &Object::source), build);
  append(arguments, {"-o", "../out/" + name_of(build)});
  run(arguments);
}

std::string toolchain_identity() {
  std::string identity;
  for (const char* const name : {"gcc", "g++", "as", "ld", "valgrind"}) {
    const std::optional<std::string> tool = find_program(name);
    identity += fmt::format("{} {}\n", name, tool ? digest(read_file(*tool, SIZE_MAX)) : "none");
  }
  return identity;
}

}  // namespace buddylab
