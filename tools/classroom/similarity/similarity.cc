#include "tools/classroom/similarity/similarity.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <map>
#include <stdexcept>

#include "support/digest.h"
#include "support/files/files.h"
#include "support/files/temp_folder.h"
#include "support/text/pattern.h"
#include "support/text/text.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/find/c_tokens.h"

namespace buddylab {
namespace {

// Allocators that were written apart share at most about 5%.
constexpr int kLeastPercent = 30;
// With less of its own than this, a text is little more than the starter.
constexpr std::size_t kLeastTokens = 150;
constexpr std::size_t kMostPairsWithStretches = 100;

// Runs sim_c on files of one folder. It is confined, since it reads what students wrote.
class Tester {
 public:
  explicit Tester(const Sandbox& sandbox) : sandbox_(sandbox), program_(find_program("sim_c")) {
    if (!program_)
      throw std::runtime_error("sim_c is not installed. It is in the package similarity-tester");
  }

  void put(const std::string& name, std::string_view text) const {
    write_file(folder_ / ("texts/" + name), text);
  }

  std::string run(std::vector<std::string> arguments) const {
    std::string output;
    arguments.insert(arguments.begin(), {*program_, "-T"});
    const ProcessResult result = sandbox_.run({.arguments = arguments,
                                               .folder = folder_ / "texts",
                                               .readable = {folder_ / "texts"},
                                               .cpu_seconds = 3600,
                                               .memory_bytes = std::uint64_t{256} << 20,
                                               .spare_memory_bytes = std::uint64_t{4} << 30,
                                               .watcher = [&](std::string_view piece) {
                                                 output += piece;
                                                 return Job::Reaction();
                                               }});
    if (!result.succeeded())
      throw std::runtime_error("sim_c failed: " + excerpt(result.errors, 200));
    return output;
  }

  // The stretches of the file `one` that are also in `other`.
  std::vector<std::pair<LineRange, LineRange>> stretches(const std::string& one,
                                                         const std::string& other) const {
    static const Pattern form(R"(\S+: line (\d+)-(\d+) *\|\S+: line (\d+)-(\d+).*)");
    std::vector<std::pair<LineRange, LineRange>> found;
    const std::string output = run({"-n", "-S", "-w", "120", one, "/", other});
    for (const std::string_view line : split_lines(output)) {
      if (const auto parts = form.match(line))
        found.push_back({{std::stoul((*parts)[1]), std::stoul((*parts)[2])},
                         {std::stoul((*parts)[3]), std::stoul((*parts)[4])}});
    }
    return found;
  }

 private:
  const Sandbox& sandbox_;
  std::optional<std::string> program_;
  TempFolder folder_;
};

// Comments become spaces, so that emptying some lines cannot leave one open. Lines keep their
// numbers.
std::string without_comments(std::string_view text) {
  std::string code(text);
  std::ranges::replace_if(code, [](char c) { return c != '\n'; }, ' ');
  for (const std::string_view token : c_tokens(text))
    code.replace(token.data() - text.data(), token.size(), token);
  return code;
}

std::string without_course_code(const std::string& text, const Tester& tester) {
  const std::string code = without_comments(text);
  std::vector<std::string_view> lines = split_lines(code);
  tester.put("whole", code);
  for (const auto& [own, in_course] : tester.stretches("whole", "course")) {
    for (std::size_t line = own.first; line <= std::min(own.last, lines.size()); ++line)
      lines[line - 1] = {};
  }
  return join({lines.begin(), lines.end()}, "\n") + "\n";
}

}  // namespace

std::vector<ClosePair> find_close_pairs(const std::vector<CodeSample>& samples,
                                        const std::string& course_code, const Sandbox& sandbox,
                                        const std::string& cache_folder) {
  const Tester tester(sandbox);
  tester.put("course", course_code);
  // sim_c says how much of each file is in each later one, so the shortest go first.
  std::multimap<std::size_t, std::size_t> by_length;
  Files texts;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const std::string own =
        samples[i].text.empty() ? "" : without_course_code(samples[i].text, tester);
    const std::size_t tokens = c_tokens(own).size();
    if (tokens < kLeastTokens) continue;
    by_length.emplace(tokens, i);
    tester.put(std::to_string(i), own);
    texts[std::to_string(i)] = digest(own);
  }
  if (by_length.size() < 2) return {};
  std::vector<std::string> arguments = {"-p", "-e", "-t", std::to_string(kLeastPercent)};
  for (const auto& [tokens, index] : by_length) arguments.push_back(std::to_string(index));
  const std::string cached = fmt::format("{}/{}.similar", cache_folder,
                                         digest(digest_files(texts) + join(arguments, " ")));
  if (access(cached.c_str(), R_OK) != 0) write_file(cached, tester.run(arguments));

  static const Pattern form(R"((\d+) consists for (\d+) % of (\d+) material)");
  std::vector<ClosePair> pairs;
  const std::string output = read_file(cached, SIZE_MAX);
  for (const std::string_view line : split_lines(output)) {
    const auto parts = form.match(line);
    if (!parts) continue;
    const auto [first, second] = std::minmax({std::stoul((*parts)[1]), std::stoul((*parts)[3])});
    const std::string& team = samples.at(first).team;
    if (team.empty() || team != samples.at(second).team)
      pairs.push_back({first, second, std::min(100, std::stoi((*parts)[2]))});
  }
  std::ranges::sort(pairs, {}, [](const ClosePair& pair) {
    return std::tuple(-pair.percent, pair.first, pair.second);
  });
  for (std::size_t i = 0; i < std::min(pairs.size(), kMostPairsWithStretches); ++i)
    pairs[i].stretches =
        tester.stretches(std::to_string(pairs[i].first), std::to_string(pairs[i].second));
  return pairs;
}

}  // namespace buddylab
