#include "tools/report/text.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "allocator/heap.h"
#include "support/text/text.h"
#include "tools/grader/result.h"
#include "tools/report/findings.h"
#include "tools/report/heap_text.h"

namespace buddylab {
namespace {

constexpr std::size_t kWidth = 96;
constexpr std::size_t kScreenLines = 50;
constexpr std::size_t kMostRows = 10;
constexpr std::size_t kMostMemoryRows = 7;

enum Paint { kBold = 1, kDim = 2, kRed = 31, kGreen = 32, kYellow = 33 };

std::string paint(std::string_view text, Paint code, const TextStyle& style) {
  return style.colour ? fmt::format("\x1B[{}m{}\x1B[0m", static_cast<int>(code), text)
                      : std::string(text);
}

std::size_t height(std::string_view text) { return std::ranges::count(text, '\n'); }

std::string wrap(std::string_view text, std::string_view indent) {
  std::string wrapped;
  for (std::string_view line : split_lines(text)) {
    do {
      const std::size_t room = kWidth - indent.size();
      const std::size_t cut =
          line.size() <= room ? line.size() : std::min(line.rfind(' ', room), line.find(' ', room));
      wrapped += fmt::format("{}{}\n", indent, line.substr(0, cut));
      line.remove_prefix(cut < line.size() ? cut + 1 : line.size());
    } while (!line.empty());
  }
  return wrapped;
}

std::string first_lines(const std::string& text, std::size_t most, const TextStyle& style) {
  if (style.verbose || height(text) <= most) return text;
  return text.substr(0, split_lines(text)[most - 1].begin() - text.data()) + "   ...\n";
}

// Two columns of at most `rows` lines that show where the heaps differ.
std::vector<std::string> heap_rows(const HeapFrame& frame, std::size_t rows,
                                   const TextStyle& style) {
  const std::vector<Block> actual = frame.actual.value_or(std::vector<Block>());
  const std::size_t count = std::max(frame.expected.size(), actual.size());
  const std::size_t first_difference =
      std::ranges::mismatch(frame.expected, actual).in1 - frame.expected.begin();
  const std::size_t first = count <= rows || first_difference < 3 || first_difference == count
                                ? 0
                                : std::min(first_difference - 2, count - rows);
  const auto cell = [&](const std::vector<Block>& blocks, const std::vector<Block>& others,
                        std::size_t i, Paint code) {
    if (i >= blocks.size()) return std::string(30, ' ');
    const bool differs = frame.actual && std::ranges::count(others, blocks[i]) == 0;
    const std::string text =
        fmt::format("{:<30}", fmt::format("{} {:>5}: {}", differs ? '*' : ' ', blocks[i].offset,
                                          describe_block(blocks[i])));
    return differs ? paint(text, code, style) : text;
  };
  std::vector<std::string> lines;
  for (std::size_t i = first; i < std::min(count, first + rows); ++i) {
    lines.push_back(
        cell(frame.expected, actual, i, kGreen) +
        (!frame.actual && i == first ? "  (not shown)" : cell(actual, frame.expected, i, kRed)));
  }
  if (count > first + rows) lines.emplace_back("      ...");
  return lines;
}

std::string side_by_side(const Check& check, const TextStyle& style) {
  std::vector<std::string_view> steps = split_lines(check.reproducer);
  const std::size_t rows = style.verbose ? 60 : kMostRows;
  if (steps.size() > rows + 1) {
    steps.erase(steps.begin() + 2, steps.end() - static_cast<std::ptrdiff_t>(rows - 1));
    steps[1] = "...";
  }
  const bool pictured =
      !check.frames.empty() && check.frames.back().actual != check.frames.back().expected;
  std::vector<std::string> heaps = pictured        ? heap_rows(check.frames.back(), rows, style)
                                   : check.picture ? memory_rows(*check.picture, kMostMemoryRows)
                                                   : std::vector<std::string>();
  std::size_t width = 20;
  for (const std::string_view step : steps) width = std::max(width, step.size() + 2);

  // The heap may have gone wrong before the call that shows it.
  const bool is_earlier =
      pictured &&
      std::ranges::count(
          steps.end() - std::min<std::ptrdiff_t>(std::ssize(steps), steps.back() == "info" ? 2 : 1),
          steps.end(), check.frames.back().step) == 0;
  std::string heading = check.reproducer_language == ReproducerLanguage::kTrace ? "trace" : "calls";
  if (pictured) {
    heading = fmt::format("{:<{}}  {:<30}actual heap{}", heading, width, "expected heap",
                          is_earlier ? ", after `" + check.frames.back().step + "`" : "");
  } else if (!heaps.empty()) {
    heading = fmt::format("{:<{}}  {}", heading, width, heaps[0]);
    heaps.erase(heaps.begin());
  }
  std::string text = "   " + paint(heading, kDim, style) + "\n";
  for (std::size_t i = 0; i < std::max(steps.size(), heaps.size()); ++i) {
    std::string line = fmt::format("   {:<{}}{}", i < steps.size() ? steps[i] : "", width,
                                   i < heaps.size() ? heaps[i] : "");
    text += line.erase(line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

std::string render_groups(const Result& result, const TextStyle& style) {
  const std::vector<GroupMarks> groups = marks_by_group(result);
  const std::size_t rows = (groups.size() + 1) / 2;
  std::vector<std::string> lines(rows);
  std::size_t width = 11;
  for (const GroupMarks& group : groups) width = std::max(width, group.name.size() + 1);
  for (std::size_t i = 0; i < groups.size(); ++i) {
    const GroupMarks& group = groups[i];
    std::string cell =
        fmt::format("  {:<{}}{:>5} / {:<6}{:<16}", group.name, width, format_marks(group.score),
                    format_marks(group.max_score), group.remark());
    if (i >= rows || i + rows >= groups.size()) cell.erase(cell.find_last_not_of(' ') + 1);
    lines[i % rows] += paint(cell,
                             group.failed > 0                                            ? kRed
                             : group.skipped > 0 || group.score < group.max_score - 1e-6 ? kYellow
                                                                                         : kGreen,
                             style);
  }
  return join(lines, "\n") + "\n";
}

std::string one_line(const std::vector<Finding>& all, std::size_t index) {
  const std::vector<BlamedLine>& lines = all[index].example->lines;
  return fmt::format("{}. {}{}\n", index + 1, all[index].heading(),
                     lines.empty() ? "" : fmt::format("  {}:{}", lines[0].file, lines[0].line));
}

// Shows as many findings in full as fit in `room` lines, and then up to eight more in one line
// each. The first and the costliest are in full whatever the room.
std::string render_findings(const Result& result, std::size_t room, const TextStyle& style) {
  constexpr std::size_t kMostInOneLine = 8;
  const std::vector<Finding> all = findings(result);
  const auto in_full = [&](std::size_t i) {
    if (all[i].example->is_unwritten) return "\n" + one_line(all, i);
    return "\n" + paint(fmt::format("{}. {}", i + 1, all[i].heading()), kBold, style) + "  " +
           paint(all[i].extent(), kDim, style) + "\n" + render_failure(*all[i].example, style);
  };
  const std::size_t costliest =
      std::ranges::max_element(all, {},
                               [](const Finding& each) {
                                 const Check& check = *each.example;
                                 return check.verdict == Verdict::kFail &&
                                                check.has_disclosed_cause() && !check.is_unwritten
                                            ? each.marks_lost
                                            : 0;
                               }) -
      all.begin();
  std::string text;
  std::size_t shortened = 0;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const std::string to_come = i < costliest ? in_full(costliest) : "";
    const bool fits = shortened == 0 && height(text) + height(in_full(i)) + height(to_come) +
                                                std::min(all.size() - i, kMostInOneLine + 1) <=
                                            room;
    if (style.verbose || i == 0 || i == costliest || fits)
      text += in_full(i);
    else if (++shortened <= kMostInOneLine)
      text += (shortened == 1 || i == costliest + 1 ? "\n" : "") + one_line(all, i);
  }
  if (shortened == 0) return text;
  return text +
         paint(fmt::format("Run with --verbose to see all {} in full.", all.size()), kDim, style) +
         "\n";
}

std::string render_changes(const Changes& changes, const TextStyle& style) {
  std::string text = changes.summary.empty() ? "" : "\n";
  for (const std::string& sentence : changes.summary) text += wrap(sentence, "  ");
  return first_lines(text, 12, style);
}

std::string render_final_mark(const FinalMark& mark, const TextStyle& style) {
  std::string text =
      paint("Your mark: " + format_part({"", mark.score, mark.max_score}), kBold, style) + "\n";
  for (const FinalMark::Component& part : mark.parts)
    text += fmt::format("  {}: {}\n", part.what, format_part(part));
  text += wrap(mark.reason, "  ");
  if (!mark.comments.empty()) text += "\nComments from the staff:\n";
  for (const FinalMark::Comment& comment : mark.comments) {
    if (!comment.code.empty())
      text += fmt::format("  {}  {}\n", comment.place(), trim(comment.code.back()));
    text += wrap(comment.text, comment.code.empty() ? "  " : "     ");
  }
  return text + "\n";
}

}  // namespace

std::string render_failure(const Check& check, const TextStyle& style) {
  std::string text = first_lines(wrap(check.observed, "   "), 10, style);
  if (!check.hint.empty()) {
    std::string hint = first_lines(wrap(check.hint, "   "), 10, style);
    hint.pop_back();
    text += paint(hint, kYellow, style) + "\n";
  }
  if (!check.reproducer.empty()) text += "\n" + side_by_side(check, style);
  if (!check.lines.empty()) text += "\n";
  for (std::size_t i = 0; i < check.lines.size(); ++i) {
    const BlamedLine& line = check.lines[i];
    text +=
        fmt::format("   {}  {}\n", paint(fmt::format("{}:{}", line.file, line.line), kBold, style),
                    spell_out_lookalikes(line.text));
    const auto add_below = [&](const std::string& words, Paint colour) {
      std::string wrapped = wrap(words, "      ");
      wrapped.pop_back();
      text += paint(wrapped, colour, style) + "\n";
    };
    if (!line.warning.empty()) add_below("The compiler warns: " + line.warning, kYellow);
    // An editor lists a line as a problem only if a reason follows it.
    add_below(i > 0 && check.lines[i - 1].why == line.why ? "Likewise." : line.why, kDim);
  }
  return text;
}

std::string render_text(const Result& result, const TextStyle& style) {
  std::string text;
  if (result.status == Status::kGraderError) {
    text = paint(result.assignment + ": not graded (grader-error)", kBold, style) +
           "\nThe fault is the grader's or the machine's, and costs the submission nothing.\n\n" +
           result.message + "\n";
  } else {
    text = paint(fmt::format("{}: {} / {}", result.assignment, format_marks(result.score),
                             format_marks(result.max_score)),
                 kBold, style);
    if (result.penalty > 0)
      text += fmt::format(", after a penalty of {} for broken rules", format_marks(result.penalty));
    if (result.status == Status::kBuildFailed) {
      text += " (build-failed)\n\n" + first_lines(result.message + "\n", kScreenLines - 8, style);
    } else {
      text += "\n\n" + render_groups(result, style) + (result.measures.empty() ? "" : "\n");
      for (const Measure& measure : result.measures)
        text += fmt::format("  {}: {}\n", measure.name, format_marks(measure.value));
      if (result.changes) text += render_changes(*result.changes, style);
    }
  }
  if (result.final_mark) text.insert(0, render_final_mark(*result.final_mark, style));
  std::string footer;
  for (const std::string& remark : remarks(result)) {
    // Of a test that was left out there may be a diff, which is no use if it is cut short.
    const std::size_t most = remark.starts_with("The test ") ? 16 : 4;
    // A note of several lines, such as the compiler's, is cut between two of them.
    footer += first_lines(wrap(first_lines(remark + "\n", most, style), ""), most + 2, style);
  }
  if (!result.protections.empty()) {
    const std::string graded =
        result.files.empty() ? "" : "Graded " + join(result.files, ", ") + ". ";
    footer +=
        paint(graded + "Confined by " + join(result.protections, ", ") + ".", kDim, style) + "\n";
  }
  if (result.status == Status::kGraded) {
    text += render_findings(result, kScreenLines - std::min(kScreenLines, height(text + footer)),
                            style);
  }
  return footer.empty() ? text : text + "\n" + footer;
}

bool wants_colour() {
  const char* const term = std::getenv("TERM");
  const char* const no_colour = std::getenv("NO_COLOR");
  return isatty(STDOUT_FILENO) != 0 && (no_colour == nullptr || *no_colour == '\0') &&
         (term == nullptr || std::string_view(term) != "dumb");
}

std::string render_markdown(const Result& result) {
  constexpr std::size_t kLongest = 50'000;  // GitHub takes 65,536 characters.
  const std::string report = excerpt(render_text(result, {.verbose = true}), kLongest);
  // Nothing in the report can end a fence that is longer than any run of backticks in it.
  std::string fence = "```";
  while (report.find(fence) != std::string::npos) fence += fence;
  return fmt::format("Feedback on {}\n\n{}text\n{}{}\n", result.assignment, fence, report, fence);
}

}  // namespace buddylab
