#include "tools/grader/compile/program.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <tuple>

#include "golden/text.h"
#include "tools/grader/compile/toolchain.h"

namespace buddylab {
namespace {

constexpr std::size_t kMostCompiled = 32;
constexpr std::size_t kMostHeaderFolders = 32;
constexpr std::uint64_t kMostWritableBytes = std::uint64_t{1} << 30;

bool any_defines(const std::vector<Object>& objects, const std::string& symbol) {
  return std::ranges::any_of(objects,
                             [&](const Object& each) { return each.defined.contains(symbol); });
}

// Nearest first; between equals, one called "include".
std::vector<std::string> header_folders(const Files& files, const std::string& entry) {
  std::set<std::tuple<std::size_t, bool, std::string>> ranked;
  for (const auto& [path, text] : files) {
    if (!is_header(path)) continue;
    ranked.emplace(folder_distance(entry, path),
                   !lower(name_of(folder_of(path))).starts_with("inc"), folder_of(path));
  }
  std::vector<std::string> folders;
  for (const auto& [distance, unusual, folder] : ranked) {
    if (folders.size() < kMostHeaderFolders) folders.push_back(folder);
  }
  folders.emplace_back();
  return folders;
}

// Chooses the source files that make up the allocator.
class Gatherer {
 public:
  Gatherer(const Files& files, const std::string& entry, const Interface& interface,
           Toolchain& tools)
      : files_(files),
        interface_(interface),
        tools_(tools),
        folders_(header_folders(files, entry)) {
    chosen_.push_back(tools.compile(entry, folders_));
    std::set<std::string> header_stems;
    for (const auto& [path, text] : files) {
      if (is_header(path)) header_stems.insert(stem_of(path));
    }
    for (const auto& [path, text] : files) {
      if (!is_source(path) || path == entry) continue;
      std::set<std::string> functions = outline(text).functions;
      const Rank rank{functions.contains("main"), folder_distance(entry, path),
                      !header_stems.contains(stem_of(path))};
      others_.push_back({path, rank, std::move(functions)});
    }
    std::ranges::stable_sort(others_, {}, &Candidate::rank);
  }

  // Adds files for as long as one defines something that is missing. Unless `thorough`, it compiles
  // only those whose text seems to. Returns whether it added any.
  bool gather(bool thorough) {
    const std::size_t before = chosen_.size();
    while (add_one(thorough)) {
    }
    return chosen_.size() > before;
  }

  const std::vector<Object>& chosen() const { return chosen_; }
  // Why a file that seemed to be needed did not compile.
  const std::string& complaint() const { return complaint_; }

 private:
  using Rank = std::tuple<bool, std::size_t, bool>;
  struct Candidate {
    std::string path;
    Rank rank;
    std::set<std::string> functions;
    bool tried = false;
    std::optional<Object> object;
  };

  std::vector<std::string> missing() const {
    std::vector<std::string> symbols = interface_.functions;
    symbols.insert(symbols.end(), interface_.optional_functions.begin(),
                   interface_.optional_functions.end());
    for (const Object& object : chosen_) {
      symbols.insert(symbols.end(), object.undefined.begin(), object.undefined.end());
    }
    std::erase_if(symbols, [&](const std::string& symbol) {
      return symbol == "virtual_sbrk" || any_defines(chosen_, symbol);
    });
    return symbols;
  }

  bool supplies(Candidate& candidate, const std::string& symbol, bool thorough) {
    const bool seems_to = candidate.functions.contains(symbol);
    // A test program's mock of a library function is never wanted.
    if (!thorough && (!seems_to || candidate.functions.contains("main"))) return false;
    if (!candidate.tried && compiled_ < kMostCompiled) {
      ++compiled_;
      candidate.tried = true;
      try {
        candidate.object = tools_.compile(candidate.path, folders_);
      } catch (const BuildError& error) {
        if (seems_to && complaint_.empty()) complaint_ = error.what();
      }
    }
    const std::optional<Object>& object = candidate.object;
    if (!object || !object->defined.contains(symbol)) return false;
    // An old copy of a file that is already in.
    return std::ranges::none_of(object->defined, [&](const std::string& name) {
      return !object->weak.contains(name) && any_defines(chosen_, name);
    });
  }

  bool add_one(bool thorough) {
    for (const std::string& symbol : missing()) {
      const Candidate* best = nullptr;
      for (Candidate& other : others_) {
        if (best != nullptr && other.rank != best->rank) break;
        if (!supplies(other, symbol, thorough)) continue;
        if (best == nullptr) {
          best = &other;
        } else if (files_.at(best->path) != files_.at(other.path) &&
                   !other.object->weak.contains(symbol)) {
          throw BuildError(
              fmt::format("Both {} and {} define {}. Hand in only the one to be graded.",
                          best->path, other.path, symbol));
        }
      }
      if (best == nullptr) continue;
      chosen_.push_back(*best->object);
      return true;
    }
    return false;
  }

  const Files& files_;
  const Interface& interface_;
  Toolchain& tools_;
  std::vector<std::string> folders_;
  std::vector<Candidate> others_;
  std::vector<Object> chosen_;
  std::size_t compiled_ = 0;
  std::string complaint_;
};

void link(const Gatherer& gatherer, const Interface& interface, const Toolchain& tools) try {
  std::vector<std::string> absent = interface.functions;
  std::erase_if(absent,
                [&](const std::string& name) { return any_defines(gatherer.chosen(), name); });
  if (!absent.empty())
    throw BuildError("The submission does not define " + join(absent, ", ") + ".");
  for (const Object& object : gatherer.chosen()) {
    if (object.has_ifunc) throw BuildError(object.source + " has an ifunc, which is not allowed.");
    if (object.writable_bytes > kMostWritableBytes) {
      throw BuildError(object.source + " has more than 1 GiB of global variables.");
    }
  }
  tools.link(gatherer.chosen(), "program");
} catch (const BuildError&) {
  if (gatherer.complaint().empty()) throw;
  throw BuildError(gatherer.complaint());
}

// Names that no file system takes are the submission's fault; a full disk is not.
void stage(const std::string& folder, const Files& files) {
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

Program::Program(const Submission& submission, const Interface& interface, const Rubric& rubric,
                 const Sandbox& sandbox)
    : sandbox_(sandbox), limits_(rubric.limits) {
  const std::string entry =
      submission.entry.empty() ? find_entry(submission.files, interface) : submission.entry;
  const Files mended = mend_sources(submission.files, interface);
  stage(folder_ / "src", mended);
  for (const auto& [path, text] : mended) sources_.push_back(path);
  Toolchain tools(folder_, interface, rubric, sandbox);
  try {
    Gatherer gatherer(mended, entry, interface, tools);
    gatherer.gather(false);
    try {
      link(gatherer, interface, tools);
    } catch (const BuildError&) {
      if (!gatherer.gather(true)) throw;
      link(gatherer, interface, tools);
    }
    objects_ = gatherer.chosen();
  } catch (const BuildError&) {
    tools.prove_working(is_cxx(entry));
    throw;
  }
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
