// The part of a Toolchain that builds the course's own code, and tells whose fault a failure is.
#include <fmt/core.h>
#include <algorithm>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "support/error.h"
#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/text/pattern.h"
#include "support/text/text.h"
#include "tools/sandbox/filters.h"
#include "tools/submission/build/build_error.h"
#include "tools/submission/build/toolchain.h"
#include "tools/submission/find/c_tokens.h"
#include "tools/submission/find/sources.h"
#include "tools/submission/inspect/elf_tables.h"
#include "tools/submission/inspect/object.h"
#include "tools/submission/interface.h"

namespace buddylab {
namespace {

constexpr std::string_view kAdapterFolder = "../adapter/";

// The header that the compiler could not find, or an empty string.
std::string missing_header(const BuildError& error) {
  static const Pattern message(R"(fatal error: (\S+): No such file)");
  const auto found = message.search(error.what());
  return found ? (*found)[1] : "";
}

bool mentions(const Files& files, const std::string& function) {
  return std::ranges::any_of(files, [&](const auto& file) {
    return std::ranges::count(c_tokens(file.second), unqualified(function)) > 0;
  });
}

// `text` with nothing but a trap in the body of `function`. Its lines keep their numbers.
std::string without_body(const std::string& text, const std::string& function) {
  const std::vector<std::string_view> tokens = c_tokens(text);
  const auto open = std::find(std::ranges::find(tokens, function), tokens.end(), "{");
  int depth = 0;
  for (auto token = open; token != tokens.end(); ++token) {
    depth += *token == "{" ? 1 : *token == "}" ? -1 : 0;
    if (depth > 0) continue;
    const std::string_view body(open->end(), token->begin());
    return std::string(text).replace(
        body.data() - text.data(), body.size(),
        "__builtin_trap();" + std::string(std::ranges::count(body, '\n'), '\n'));
  }
  return text;
}

}  // namespace

void Toolchain::compile_course_code(const Files& submitted,
                                    const std::vector<std::string>& header_folders) {
  adapter_.clear();
  for (const auto& [path, text] : interface_.adapter->files) {
    const auto is_own_copy = [&](const auto& file) {
      return path.starts_with("support/") && name_of(file.first) == name_of(path);
    };
    if (!is_source(path) || std::ranges::any_of(submitted, is_own_copy)) continue;
    adapter_.push_back(compile(std::string(kAdapterFolder) + path, header_folders));
    keep_library_apart(adapter_.back());
  }
}

// A student who leaves out an optional member of a class does not declare it either. The adapter's
// call of it is then taken out, since no check will get as far as making it.
void Toolchain::compile_with_students_headers(const Files& submitted,
                                              const std::vector<std::string>& header_folders) try {
  adapter_header_folders_ = header_folders;
  compile_course_code(submitted, header_folders);
} catch (const BuildError&) {
  const std::string name = interface_.is_cxx() ? "adapter.cc" : "adapter.c";
  std::string text = interface_.adapter->files.at(name);
  for (const Adapter::Duty& duty : interface_.adapter->duties) {
    if (std::ranges::count(interface_.optional_functions, duty.function) == 0 ||
        mentions(submitted, duty.function))
      continue;
    text = without_body(text, duty.hook);
    undeclared_.insert(duty.function);
  }
  if (undeclared_.empty()) throw;
  write_file(folder_ / ("adapter/" + name), text);
  compile_course_code(submitted, header_folders);
}

// Returns the header that it lacks, if that is one that students write.
std::string Toolchain::compile_course_code_alone(const Files& submitted) try {
  compile_course_code(submitted, {});
  return "";
} catch (const BuildError& error) {
  adapter_.clear();
  const std::string header = missing_header(error);
  const bool is_students = lower(stem_of(header)) == interface_.entry ||
                           std::ranges::any_of(submitted, [&](const auto& file) {
                             return name_of(file.first) == name_of(header);
                           });
  if (!header.empty() && is_students) return header;
  blame_adapter(error.what() + std::string(header.empty()
                                               ? ""
                                               : "\nPut the course's headers in support/, "
                                                 "and those that students edit in starter/."));
}

// The first of the assignment's functions that the adapter does not call through the linker, and
// that is not among `inline_functions`.
std::string Toolchain::uncalled_function(const std::vector<std::string>& inline_functions) const {
  const auto found = std::ranges::find_if(interface_.functions, [&](const std::string& function) {
    return !calls(function) && std::ranges::count(inline_functions, function) == 0;
  });
  return found == interface_.functions.end() ? "" : *found;
}

bool Toolchain::calls(const std::string& function) const {
  return adapter_.empty() || undeclared_.contains(function) ||
         std::ranges::any_of(adapter_, [&](const Object& each) {
           return !interface_.symbol_of(function, each.undefined).empty();
         });
}

void Toolchain::require_whole_adapter() {
  const std::string name = adapter_[0].source.substr(kAdapterFolder.size());
  const Files own_source = {{name, interface_.adapter->files.at(name)}};
  for (const Adapter::Duty& duty : interface_.adapter->duties) {
    const bool is_called =
        duty.function.empty() || calls(duty.function) || mentions(own_source, duty.function);
    if (supplies(duty.hook) && is_called) continue;
    blame_adapter(
        fmt::format("{}: this {}, but {} {}", duty.place,
                    duty.function.empty() ? "is left to the adapter" : "names " + duty.function,
                    name_of(adapter_[0].source),
                    supplies(duty.hook) ? "never calls that" : "does not define " + duty.hook));
  }
}

void Toolchain::compile_adapter(const Files& submitted,
                                const std::vector<std::string>& header_folders) {
  if (!interface_.adapter) return;
  if (interface_.driver.empty())
    throw std::runtime_error(
        "this assignment is built as 32-bit x86 code, and this buddylab was built without support "
        "for that");
  const Adapter& adapter = *interface_.adapter;
  write_files(folder_ / "adapter", adapter.files);
  write_files(folder_ / "starter", adapter.starter_headers);
  if (header_folders.empty() || !adapter.reads_students_headers) {
    const bool lacks_header = !compile_course_code_alone(submitted).empty();
    if (!lacks_header) return require_whole_adapter();
    if (header_folders.empty()) return;
  }
  try {
    compile_with_students_headers(submitted, header_folders);
  } catch (const BuildError& error) {
    // This throws if the adapter is no better with the course's own headers.
    const std::string lacking = compile_course_code_alone(submitted);
    if (!lacking.empty() && lacking == missing_header(error))
      throw BuildError("The submission has no " + lacking + ".");
    compile(main_file_, header_folders);  // If the header is simply wrong, this says so.
    throw AmbiguousSubmission(
        std::string("The submission compiles, but the course's code that calls it does not compile "
                    "with the submission's own headers:\n") +
        error.what());
  }
  if (!adapter.takes_inline_functions && !uncalled_function({}).empty())
    refuse_hidden_function(submitted);
  require_whole_adapter();
}

// What is compiled into the adapter is neither counted nor held to the rules. So a function may be
// inline only if it is so in the course's own header.
void Toolchain::refuse_hidden_function(const Files& submitted) {
  std::vector<Object> with_students_headers = adapter_;
  if (!compile_course_code_alone(submitted).empty()) {
    adapter_ = std::move(with_students_headers);
    return;
  }
  std::vector<std::string> inline_functions = interface_.functions;
  std::erase_if(inline_functions, [&](const std::string& function) { return calls(function); });
  adapter_ = std::move(with_students_headers);
  if (const std::string hidden = uncalled_function(inline_functions); !hidden.empty())
    throw AmbiguousSubmission(
        fmt::format("The submission's own header makes {} something other than a function that "
                    "the grader can call.",
                    hidden));
}

std::set<std::string> Toolchain::wanted_symbols() const {
  std::set<std::string> wanted;
  for (const Object& object : adapter_) {
    wanted.insert(object.undefined.begin(), object.undefined.end());
    // A variable that a header defines is in the adapter too, and the two must be one.
    for (const std::string& variable : object.variables) {
      if (object.weak.contains(variable)) wanted.insert(variable);
    }
  }
  std::erase_if(wanted, [](const std::string& symbol) {
    return symbol.starts_with("adapter_") || symbol == "_GLOBAL_OFFSET_TABLE_";
  });
  return wanted;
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
  for (const auto& [folder, shown] :
       {std::pair("../adapter/", "/"), {"../course/", "/support/"}, {"../starter/", "/starter/"}})
    messages = replace_all(messages, folder, std::string(origin).append(shown));
  messages += "\nThe mistake is in the assignment's files, and not in the submission.";
  throw SuiteError(messages);
}

void Toolchain::require_working(bool cxx, const Files& submitted) try {
  if (interface_.adapter && adapter_.empty()) return;  // It needs a header that students write.
  const std::string source = cxx ? "../course/proof.cc" : "../course/proof.c";
  // It defines all that is the submission's to define, and so fails only if the adapter calls
  // something of which nobody else knows.
  std::vector<std::string> symbols =
      interface_.adapter ? std::vector<std::string>() : interface_.functions;
  for (const std::string& symbol : wanted_symbols()) {
    const std::string name = readable_symbol(symbol);
    const auto is_it = [&](const std::string& function) {
      return function == name || function == symbol;
    };
    if (!supplies(symbol) &&
        (std::ranges::any_of(interface_.functions, is_it) ||
         std::ranges::any_of(interface_.optional_functions, is_it) ||
         mentions(interface_.headers, name) ||
         mentions(interface_.adapter->starter_headers, name) || mentions(submitted, name)))
      symbols.push_back(symbol);
  }
  std::string text = "#include <stdio.h>\n";
  for (std::size_t i = 0; i < symbols.size(); ++i)
    text += fmt::format("void proof_{0}(void) __asm__(\"{1}\");\nvoid proof_{0}(void) {{}}\n", i,
                        symbols[i]);
  write_file(folder_ / "course/" + name_of(source), text);
  link({compile(source, {})}, Build::kPlain);
} catch (const BuildError& error) {
  if (interface_.adapter) blame_adapter(error.what());
  throw std::runtime_error(std::string("the compiler fails even on a faultless file:\n") +
                           error.what());
}

}  // namespace buddylab
