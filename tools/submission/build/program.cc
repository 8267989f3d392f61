#include "tools/submission/build/program.h"

#include <fmt/core.h>
#include <algorithm>
#include <filesystem>
#include <set>
#include <span>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "support/files/paths.h"
#include "support/text/text.h"
#include "tools/submission/build/build_error.h"
#include "tools/submission/build/source_selector.h"
#include "tools/submission/find/outline.h"
#include "tools/submission/find/sources.h"

namespace buddylab {
namespace {

constexpr std::uint64_t kMostWritableBytes = std::uint64_t{1} << 30;

void link(const SourceSelector& selector, const Interface& interface, Toolchain& tools) try {
  std::vector<std::string> absent = interface.functions;
  std::erase_if(absent, [&](const std::string& name) {
    return any_defines(selector.chosen(), name, interface) || !tools.calls(name) ||
           tools.course_defines(name);
  });
  if (!absent.empty())
    throw BuildError("The submission does not define " + join(absent, ", ") + ".");
  for (const Object& object : selector.chosen()) {
    if (object.has_ifunc) throw BuildError(object.source + " has an ifunc, which is not allowed.");
    if (object.writable_bytes > kMostWritableBytes) {
      throw BuildError(object.source + " has more than 1 GiB of global variables.");
    }
  }
  tools.link(selector.chosen(), Build::kPlain);
} catch (const BuildError&) {
  // If a file that seemed to be needed did not compile, that is probably why the link failed, and
  // the compiler's message about it is more useful than the linker's.
  if (!selector.helper_error()) throw;
  throw BuildError(*selector.helper_error());
}

// The grader has its own form of a course's library, such as memlib.c. If the submission's copy is
// needed all the same, it is of an unknown edition, and would keep the heap where the grader cannot
// see it.
void refuse_course_library(const std::vector<Object>& objects, const Interface& interface,
                           const Toolchain& tools) {
  for (const Object& object : std::span(objects).subspan(1)) {
    const auto is_supplied = [&](const std::string& symbol) {
      return tools.supplies(symbol) && !object.weak.contains(symbol);
    };
    if (!interface.adapter || !interface.headers.contains(lower(stem_of(object.source)) + ".h") ||
        std::ranges::none_of(object.defined, is_supplied))
      continue;
    std::vector<std::string> needed;
    for (const std::string& symbol : objects[0].undefined) {
      if (object.defined.contains(symbol) && !tools.supplies(symbol)) needed.push_back(symbol);
    }
    throw AmbiguousSubmission(
        fmt::format("The submission seems to be for an edition that is not graded here. It needs "
                    "more of the course's {} than the grader has: {}.",
                    object.source, join(needed, ", ")));
  }
}

std::vector<Object> choose_and_link(const Files& sources, const std::string& entry,
                                    const Interface& interface, Toolchain& tools) {
  SourceSelector selector(sources, entry, interface, tools);
  selector.add_needed_files(false);
  try {
    link(selector, interface, tools);
  } catch (const BuildError&) {
    if (!selector.add_needed_files(true)) throw;
    link(selector, interface, tools);
  }
  refuse_course_library(selector.chosen(), interface, tools);
  return selector.chosen();
}

bool may_lack_inline_function(const Files& sources, const BuildError& error) {
  return std::string_view(error.what()).find("undefined reference") != std::string_view::npos &&
         std::ranges::any_of(sources, [](const auto& file) {
           return file.second.find("inline") != std::string::npos;
         });
}

// Writes the sources to disk. Names that no file system accepts are rejected first with a
// BuildError, because they are the submission's fault. Any other failure, such as a full disk,
// is not.
void write_sources(const std::string& folder, const Files& files) {
  for (const auto& [path, text] : files) {
    const auto below = files.lower_bound(path + "/");
    const auto too_long = [](const std::filesystem::path& part) {
      return part.string().size() > 255;
    };
    if ((below != files.end() && below->first.starts_with(path + "/")) || path.size() > 2048 ||
        std::ranges::any_of(std::filesystem::path(path), too_long)) {
      throw BuildError("The name " + excerpt(path, 100) +
                       " is too long, or is both a file and a folder.");
    }
  }
  write_files(folder, files);
}

}  // namespace

Program::Program(const Submission& submission, const Interface& interface,
                 const BuildSettings& settings, const Sandbox& sandbox,
                 std::shared_ptr<TimeBudget> budget)
    : sandbox_(sandbox),
      interface_(interface),
      settings_(settings),
      budget_(std::move(budget)),
      tools_(folder_, interface_, settings_, sandbox) {
  const std::string entry =
      submission.entry.empty() ? find_entry(submission.files, interface) : submission.entry;
  tools_.set_main_file(entry);
  sources_ = repair_sources(submission.files, interface);
  write_sources(folder_ / "src", sources_);
  header_folders_ = header_folders(sources_, entry);
  tools_.compile_adapter(sources_, header_folders_);
  try {
    objects_ = choose_and_link(sources_, entry, interface, tools_);
  } catch (const BuildError& error) {
    // A function that is only `inline` links if the compiler happens to inline every call of it, as
    // it may when the student builds. Under this older rule it always does.
    if (may_lack_inline_function(sources_, error)) {
      settings_.c_flags.emplace_back("-fgnu89-inline");
      try {
        objects_ = choose_and_link(sources_, entry, interface, tools_);
      } catch (const BuildError&) {  // NOLINT(bugprone-empty-catch): the first error is told.
      }
    }
    if (objects_.empty()) {
      tools_.require_working(is_cxx(entry), sources_);
      throw;
    }
  }
}

void Program::build_again(Build build) const {
  std::vector<Object> objects;
  objects.reserve(objects_.size());
  for (const Object& object : objects_)
    objects.push_back(tools_.compile(object.source, header_folders_, build));
  tools_.link(objects, build);
}

void Program::prepare_to_count() const {
  std::call_once(counting_, [&] {
    try {
      build_again(Build::kCounting);
    } catch (const std::runtime_error& error) {
      counting_error_ = error.what();
    }
  });
  if (!counting_error_.empty())
    throw std::runtime_error("instructions cannot be counted: " + counting_error_);
}

const CodeMap* Program::instrument() const {
  std::call_once(instrumented_, [&] {
    try {
      build_again(Build::kInstrumented);
      code_map_.emplace(path(Build::kInstrumented), sources_);
    } catch (const BuildError&) {
      code_map_.reset();  // Its failures are then reported without lines.
    }
  });
  return code_map_ ? &*code_map_ : nullptr;
}

Program Program::rebuilt_from(Files sources) const {
  BuildSettings settings = settings_;
  for (std::vector<std::string>* const flags : {&settings.c_flags, &settings.cxx_flags}) {
    flags->insert(flags->end(), {"-w", "-fmax-errors=0", "-fno-diagnostics-show-caret"});
  }
  // If an edit does not compile, the search for missing symbols need not try every test program.
  std::set<std::string> included;
  for (const auto& [path, text] : sources_) {
    for (const std::string& name : outline(text).includes) included.insert(name_of(name));
  }
  std::erase_if(sources, [&](const auto& file) {
    return is_source(file.first) && !included.contains(name_of(file.first)) &&
           std::ranges::count(objects_, file.first, &Object::source) == 0;
  });
  return {{.files = std::move(sources), .entry = objects_[0].source},
          interface_,
          settings,
          sandbox_,
          budget_};
}

bool Program::defines(const std::string& symbol) const { return any_defines(objects_, symbol); }

std::uint64_t Program::writable_bytes() const {
  std::uint64_t bytes = 0;
  for (const Object& object : objects_) bytes += object.writable_bytes;
  return bytes;
}

std::string Program::warnings() const {
  std::string all;
  for (const Object& object : objects_)
    all += object.warnings.empty() ? "" : object.warnings + "\n";
  return std::string(trim(all));
}

}  // namespace buddylab
