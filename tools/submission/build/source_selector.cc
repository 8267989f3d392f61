#include "tools/submission/build/source_selector.h"

#include <fmt/core.h>
#include <algorithm>
#include <utility>

#include "support/files/paths.h"
#include "tools/submission/build/build_error.h"
#include "tools/submission/find/outline.h"
#include "tools/submission/find/sources.h"
#include "tools/submission/inspect/elf_tables.h"

namespace buddylab {
namespace {

constexpr std::size_t kMostCompiled = 32;

}  // namespace

SourceSelector::SourceSelector(const Files& files, const std::string& entry,
                               const Interface& interface, Toolchain& tools)
    : files_(files), interface_(interface), tools_(tools), folders_(header_folders(files, entry)) {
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

bool SourceSelector::add_needed_files(bool thorough) {
  const std::size_t before = chosen_.size();
  while (add_one(thorough)) {
  }
  return chosen_.size() > before;
}

std::vector<std::string> SourceSelector::missing() const {
  std::vector<std::string> symbols = interface_.functions;
  symbols.insert(symbols.end(), interface_.optional_functions.begin(),
                 interface_.optional_functions.end());
  const std::set<std::string> wanted = tools_.wanted_symbols();
  symbols.insert(symbols.end(), wanted.begin(), wanted.end());
  for (const Object& object : chosen_) {
    symbols.insert(symbols.end(), object.undefined.begin(), object.undefined.end());
  }
  std::erase_if(symbols, [&](const std::string& symbol) {
    return tools_.supplies(symbol) || any_defines(chosen_, symbol, interface_);
  });
  return symbols;
}

bool SourceSelector::supplies(Candidate& candidate, const std::string& symbol, bool thorough) {
  const bool seems_to = candidate.functions.contains(unqualified(readable_symbol(symbol)));
  // A test program's mock of a library function is never wanted.
  if (!thorough && (!seems_to || candidate.functions.contains("main"))) return false;
  if (!candidate.tried && compiled_ < kMostCompiled) {
    ++compiled_;
    candidate.tried = true;
    try {
      candidate.object = tools_.compile(candidate.path, folders_);
    } catch (const BuildError& error) {
      if (seems_to && !helper_error_) helper_error_ = error.what();
    }
  }
  const std::optional<Object>& object = candidate.object;
  if (!object || interface_.symbol_of(symbol, object->defined).empty()) return false;
  // A file that defines a symbol a second time is an old copy of one that was chosen.
  return std::ranges::none_of(object->defined, [&](const std::string& name) {
    return !object->weak.contains(name) && any_defines(chosen_, name);
  });
}

bool SourceSelector::add_one(bool thorough) {
  for (const std::string& symbol : missing()) {
    const Candidate* best = nullptr;
    for (Candidate& other : others_) {
      if (best != nullptr && other.rank != best->rank) break;
      if (!supplies(other, symbol, thorough)) continue;
      if (best == nullptr) {
        best = &other;
      } else if (files_.at(best->path) != files_.at(other.path) &&
                 !other.object->weak.contains(symbol)) {
        throw AmbiguousSubmission(
            fmt::format("Both {} and {} define {}. Hand in only the one to be graded.", best->path,
                        other.path, symbol));
      }
    }
    if (best == nullptr) continue;
    chosen_.push_back(*best->object);
    return true;
  }
  return false;
}

}  // namespace buddylab
