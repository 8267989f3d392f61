// The part of a Toolchain that builds the course's own code, and tells whose fault a failure is.
#include <fmt/core.h>
#include <algorithm>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "support/error.h"
#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/text/text.h"
#include "tools/sandbox/filters.h"
#include "tools/submission/build/build_error.h"
#include "tools/submission/build/toolchain.h"
#include "tools/submission/find/sources.h"
#include "tools/submission/inspect/object.h"
#include "tools/submission/interface.h"

namespace buddylab {

// The symbol of a C++ function depends on how it is declared, so C++ is compiled with the
// submission's copies of the course's headers. C is compiled with the course's own.
void Toolchain::compile_for_adapter(const std::string& path,
                                    const std::vector<std::string>& header_folders) {
  const bool uses_students_headers = is_cxx(path) && !header_folders.empty();
  try {
    adapter_.push_back(compile(
        "../adapter/" + path, uses_students_headers ? header_folders : std::vector<std::string>()));
  } catch (const BuildError& error) {
    if (!uses_students_headers) blame_adapter(error.what());
    compile_for_adapter(path, {});
    throw;
  }
}

void Toolchain::compile_adapter(const Files& submitted,
                                const std::vector<std::string>& header_folders) {
  if (!interface_.adapter) return;
  if (interface_.driver.empty())
    throw std::runtime_error(
        "this assignment is built as 32-bit x86 code, and this buddylab was built without support "
        "for that");
  write_files(folder_ / "adapter", interface_.adapter->files);
  for (const auto& [path, text] : interface_.adapter->files) {
    const auto is_own_copy = [&](const auto& file) {
      return path.starts_with("support/") && name_of(file.first) == name_of(path);
    };
    if (is_source(path) && std::ranges::none_of(submitted, is_own_copy))
      compile_for_adapter(path, header_folders);
  }
  // The driver needs a function for each role that the assignment names.
  const Interface::Roles& roles = interface_.roles;
  for (const auto& [own, theirs] : {std::pair("adapter_init", roles.init),
                                    {"adapter_malloc", roles.malloc},
                                    {"adapter_free", roles.free},
                                    {"adapter_realloc", roles.realloc},
                                    {"adapter_check", roles.info}}) {
    const bool is_called =
        std::ranges::any_of(adapter_, [&, &function = theirs](const Object& each) {
          return !interface_.symbol_of(function, each.undefined).empty();
        });
    if (theirs.empty() || (supplies(own) && is_called)) continue;
    if (interface_.is_cxx() && !header_folders.empty()) {
      // This throws if the adapter is no better with the course's own headers.
      adapter_.clear();
      compile_adapter({}, {});
      throw AmbiguousSubmission(
          fmt::format("The submission's own header makes {} something other than a function that "
                      "the grader can call.",
                      theirs));
    }
    blame_adapter(fmt::format(
        "{}: this names {}, but {} {}", interface_.adapter->places_of_functions.at(theirs), theirs,
        name_of(adapter_[0].source),
        supplies(own) ? "never calls that" : fmt::format("does not define {}", own)));
  }
}

// Throws the error for an adapter that cannot be built, unless nothing can be.
void Toolchain::blame_adapter(std::string messages) {
  write_file(folder_ / "course/bare.c",
             "#include <stdio.h>\n#include <errno.h>\nint main(void) { return 0; }\n");
  try {
    run({"gcc", interface_.bits() == Bits::k32 ? "-m32" : "-O0", "../course/bare.c", "-o",
         "../out/bare"});
  } catch (const BuildError& error) {
    throw std::runtime_error(std::string(interface_.bits() == Bits::k32
                                             ? "gcc cannot build the 32-bit code that this "
                                               "assignment needs; install gcc-multilib:\n"
                                             : "the compiler fails even on a faultless file:\n") +
                             error.what());
  }
  const std::string& origin = interface_.adapter->origin;
  messages = replace_all(replace_all(messages, "../adapter/", origin + "/"), "../course/",
                         origin + "/support/");
  throw SuiteError(messages +
                   "\nThe mistake is in the assignment's files, and not in the submission.");
}

void Toolchain::require_working(bool cxx) try {
  const std::string source = cxx ? "../course/proof.cc" : "../course/proof.c";
  std::string text = "#include <stdio.h>\n";
  for (const std::string& function : interface_.functions) {
    const std::string called =
        adapter_.empty() ? "" : interface_.symbol_of(function, adapter_[0].undefined);
    text += fmt::format("void proof_{0}(void) __asm__(\"{1}\");\nvoid proof_{0}(void) {{}}\n",
                        function, called.empty() ? function : called);
  }
  write_file(folder_ / "course/" + name_of(source), text);
  link({compile(source, {})}, Build::kPlain);
} catch (const BuildError& error) {
  if (interface_.adapter) blame_adapter(error.what());
  throw std::runtime_error(std::string("the compiler fails even on a faultless file:\n") +
                           error.what());
}

}  // namespace buddylab
