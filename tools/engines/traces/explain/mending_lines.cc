#include "tools/engines/traces/explain/mending_lines.h"

#include <algorithm>
#include <cstddef>
#include <map>
#include <ranges>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "golden/replay/run.h"
#include "golden/trace/edit.h"
#include "support/files/files.h"
#include "tools/engines/traces/explain/evidence.h"
#include "tools/engines/traces/runner.h"
#include "tools/grader/findings/edits.h"
#include "tools/grader/findings/lines.h"
#include "tools/grader/result.h"
#include "tools/submission/build/build_error.h"
#include "tools/submission/find/c_tokens.h"
#include "tools/submission/source_line.h"

namespace buddylab {
namespace {

constexpr std::size_t kMostEdits = 250;
constexpr std::size_t kMostBytesOfCopies = 150'000;
constexpr int kMostBuilds = 4;
constexpr std::size_t kMostSamples = 40;
constexpr std::size_t kMostUnfinishedTrials = 3;
constexpr std::size_t kMostLinesShown = 3;
constexpr Effort kMostEffort = 300'000;
constexpr Address kBytesReused = 64'000;
constexpr double kTimeScale = 0.02;  // Many edits make a loop endless.

// Takes the reproducers' suspects in turns, until there is as much as is worth compiling.
std::vector<Edit> choose_edits(const Files& sources,
                               const std::vector<const Reproducer*>& examples) {
  std::multimap<std::size_t, SourceLine> by_rank;
  for (const Reproducer* const example : examples) {
    for (std::size_t i = 0; i < example->suspects.size(); ++i)
      by_rank.emplace(i, example->suspects[i]);
  }
  std::vector<Edit> edits;
  std::set<SourceLine> taken;
  std::size_t bytes = 0;
  std::map<std::string, std::vector<std::string_view>> tokens;  // By file.
  for (const auto& [rank, line] : by_rank) {
    if (!taken.insert(line).second) continue;
    if (sources.contains(line.file) && !tokens.contains(line.file))
      tokens[line.file] = c_tokens(sources.at(line.file));
    for (Edit& edit : edits_of(sources, line, tokens[line.file])) {
      bytes += edit.body.size();
      if (bytes > kMostBytesOfCopies || edits.size() == kMostEdits) return edits;
      edits.push_back(std::move(edit));
    }
  }
  return edits;
}

// Asks for kBytesReused in one block and in many by turns. The many are freed upwards and then
// downwards, so it takes splitting, and merging on both sides, to use the same bytes each time.
Trace reuse_trace(const Step& init) {
  Trace trace{.steps = {init}};
  for (const auto& [count, goes_down] :
       {std::pair(1, false), {16, false}, {1, false}, {16, true}, {1, false}}) {
    std::vector<Name> names;
    for (int i = 0; i < count; ++i)
      trace.steps.push_back({.op = Op::kMalloc,
                             .result = names.emplace_back(trace.add_name()),
                             .size = static_cast<std::uint64_t>(kBytesReused / count)});
    if (goes_down) std::ranges::reverse(names);
    for (const Name name : names) trace.steps.push_back({.op = Op::kFree, .pointer = name});
  }
  return trace;
}

// Runs traces on a build with switchable edits.
class Trials {
 public:
  Trials(const Program& edited, const Rules& rules, const Step& init)
      : reuse_(reuse_trace(init)), edited_(edited), rules_(rules) {}

  bool mends(std::size_t edit, const Reproducer& reproducer) {
    const Trace trace = with_last_info(reproducer.trace);
    return count_right(edit, {&trace, 1}) == 1;
  }

  std::size_t count_right(std::size_t edit, std::span<const Trace> traces) {
    std::size_t right = 0;
    std::size_t unfinished = 0;
    run_each(edited_, traces,
             {.time_scale = kTimeScale, .edit_for = [&](const Trace&) { return edit; }},
             [&](std::size_t index, const Run& run) {
               spent_ += effort_of(run);
               right += judge(traces[index], run, rules_) ? 0 : 1;
               return run.ending.is_complete() || ++unfinished < kMostUnfinishedTrials;
             });
    return right;
  }

  // Adds each of the edits from 1 to `count` that mends the reproducer. The runs share processes.
  void add_mending(std::size_t count, const Reproducer& reproducer, std::set<std::size_t>& edits) {
    const std::vector<Trace> copies(count, with_last_info(reproducer.trace));
    const auto edit_for = [&](const Trace& copy) { return &copy - copies.data() + 1; };
    run_each(edited_, copies, {.time_scale = kTimeScale, .edit_for = edit_for},
             [&](std::size_t index, const Run& run) {
               spent_ += effort_of(run);
               if (!judge(copies[index], run, rules_)) edits.insert(index + 1);
               return spent_ < kMostEffort / 2 && !must_stop();
             });
  }

  // An edit that turns off freeing, splitting or merging makes most mistakes in them go away. Where
  // placement is free, only the room that the blocks take gives that away.
  bool stops_reuse(std::size_t edit) {
    if (!rules_.any || rules_.buddies) return false;
    if (!unedited_spread_) unedited_spread_ = spread_of_blocks(0).value_or(0);
    return spread_of_blocks(edit).value_or(INT64_MAX) >
           std::max(*unedited_spread_, kBytesReused) * 3 / 2;
  }

  bool must_stop() const { return spent_ > kMostEffort || edited_.budget().is_spent(); }

 private:
  // From the lowest block of reuse_trace() to the end of the highest, if all its calls go right.
  std::optional<Address> spread_of_blocks(std::size_t edit) {
    const Run run =
        run_confined(edited_, reuse_,
                     {.time_scale = kTimeScale, .edit_for = [&](const Trace&) { return edit; }});
    spent_ += effort_of(run);
    if (run.steps.size() < reuse_.steps.size() || judge(reuse_, run, rules_)) return std::nullopt;
    std::set<Address> ends;
    for (std::size_t i = 0; i < run.steps.size(); ++i) {
      if (reuse_.steps[i].op == Op::kMalloc)
        ends.insert({run.steps[i].returned,
                     run.steps[i].returned + static_cast<Address>(reuse_.steps[i].size)});
    }
    return *ends.rbegin() - *ends.begin();
  }

  Trace reuse_;
  std::optional<Address> unedited_spread_;
  const Program& edited_;
  const Rules& rules_;
  Effort spent_ = 0;
};

// The numbers of the edits that mend a reproducer, and that get the most samples right.
std::vector<std::size_t> best_edits(Trials& trials, std::size_t count,
                                    std::span<const Trace> samples,
                                    const std::vector<const Reproducer*>& examples) {
  std::set<std::size_t> mending;
  for (const Reproducer* const example : examples) {
    if (mending.empty()) trials.add_mending(count, *example, mending);
  }
  std::vector<std::size_t> best;
  std::size_t most_right = mending.empty() ? 0 : trials.count_right(0, samples);
  for (const std::size_t edit : mending) {
    if (trials.must_stop() || (most_right == samples.size() && best.size() == kMostLinesShown))
      break;
    if (trials.stops_reuse(edit)) continue;
    const std::size_t right = trials.count_right(edit, samples);
    if (right > most_right) best.clear();
    if (right >= most_right) best.push_back(edit);
    most_right = std::max(most_right, right);
  }
  return best;
}

// Edits of right lines can hide a mistake too. So a line is said to mend it only if `is_proven`,
// and is otherwise just moved up.
void put_first(const Files& sources, const std::vector<SourceLine>& mending, bool is_proven,
               Reproducer& reproducer) {
  std::vector<BlamedLine>& lines = reproducer.lines;
  const std::vector<BlamedLine> old = lines;
  for (const SourceLine& line : mending | std::views::reverse) {
    const auto known = std::ranges::find_if(
        old, [&](const BlamedLine& each) { return SourceLine{each.file, each.line} == line; });
    blame_first(lines, sources, line,
                is_proven
                    ? "A small change to this line makes these calls go right, and many others."
                : known != old.end() ? known->why
                                     : "How these calls turn out depends on this line.");
  }
  // Where a call stopped, or what wrote a byte, is a fact, and stays on top.
  const Evidence& evidence = reproducer.evidence;
  if (!old.empty() &&
      (evidence.kind == Fault::Kind::kStopped || (evidence.overwrite && evidence.overwrite->place)))
    blame_first(lines, sources, {old[0].file, old[0].line}, old[0].why);
}

void blame_best_edits(const Program& program, Trials& trials, const std::vector<Edit>& edits,
                      const std::vector<std::size_t>& best, std::span<const Trace> samples,
                      Reproducer& reproducer) {
  std::vector<SourceLine> lines;
  std::size_t first = 0;
  for (const std::size_t edit : best) {
    const SourceLine& line = edits[edit - 1].line;
    if (lines.size() == kMostLinesShown || std::ranges::count(lines, line) > 0 ||
        !trials.mends(edit, reproducer))
      continue;
    if (lines.empty()) first = edit;
    lines.push_back(line);
  }
  if (lines.empty()) return;
  const bool mends_check = trials.count_right(first, {&reproducer.before_shrinking, 1}) == 1;
  if (mends_check) reproducer.mended_at = lines[0].to_string();
  put_first(
      program.sources(), lines,
      mends_check && lines.size() == 1 && trials.count_right(first, samples) == samples.size(),
      reproducer);
}

}  // namespace

void blame_by_editing(const Program& program, const Rules& rules, std::span<const Trace> samples,
                      std::span<Reproducer* const> reproducers) {
  std::vector<const Reproducer*> examples(reproducers.begin(), reproducers.end());
  std::vector<Edit> edits = choose_edits(program.sources(), examples);
  for (int builds = 0; builds < kMostBuilds && !edits.empty(); ++builds) {
    try {
      const Program edited = program.rebuilt_from(with_switchable_edits(program.sources(), edits));
      Trials trials(edited, rules, reproducers[0]->trace.init());
      // If it goes right with no edit, the failure depends on something that this build changes.
      std::erase_if(examples, [&](const Reproducer* example) { return trials.mends(0, *example); });
      const std::vector<std::size_t> best = best_edits(
          trials, edits.size(), samples.first(std::min(samples.size(), kMostSamples)), examples);
      for (Reproducer* const reproducer : reproducers) {
        if (!best.empty() && !trials.mends(0, *reproducer))
          blame_best_edits(program, trials, edits, best, samples, *reproducer);
      }
      return;
    } catch (const BuildError& error) {
      if (!drop_rejected_edits(edits, error.what())) return;
    }
  }
}

}  // namespace buddylab
