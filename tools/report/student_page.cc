#include "tools/report/student_page.h"

#include <fmt/core.h>
#include <algorithm>
#include <cmath>
#include <set>
#include <span>
#include <utility>

#include "allocator/heap.h"
#include "support/text/template.h"
#include "support/text/text.h"
#include "tools/grader/result.h"
#include "tools/report/findings.h"
#include "tools/report/heap_page.h"
#include "tools/report/page.h"

namespace buddylab {
namespace {

// Both heaps are drawn on one grid, whose lines are the ends of their blocks. A column's width
// grows only with the logarithm of its bytes, so that 16 can be seen beside 65,536.
TemplateData frame_data(const HeapFrame& frame) {
  const std::vector<Block> actual = frame.actual.value_or(std::vector<Block>());
  std::set<std::uint64_t> edges;
  for (const auto* blocks : {&frame.expected, &actual}) {
    for (const Block& block : *blocks) edges.insert({block.offset, block.offset + block.size});
  }
  std::uint64_t narrowest = UINT64_MAX;
  std::vector<std::uint64_t> widths;
  for (auto edge = edges.begin(); edge != edges.end() && std::next(edge) != edges.end(); ++edge) {
    narrowest = std::min(narrowest, widths.emplace_back(*std::next(edge) - *edge));
  }
  const auto column = [&](std::uint64_t bytes) -> TemplateData {
    const double width = 1 + std::log2(static_cast<double>(bytes) / static_cast<double>(narrowest));
    return {{"width", fmt::format("{:.1f}", width)}};
  };
  // Grid lines count from 1, and the first column holds the labels.
  const auto grid_line = [&](std::uint64_t edge) {
    return 2 + std::distance(edges.begin(), edges.find(edge));
  };
  const auto blocks_data = [&](const std::vector<Block>& blocks, const std::vector<Block>& others) {
    return items_of(blocks, [&](const Block& block) -> TemplateData {
      return {{"allocated", block.allocated},
              {"differs", frame.actual && std::ranges::count(others, block) == 0},
              {"first_line", grid_line(block.offset)},
              {"last_line", grid_line(block.offset + block.size)},
              {"size", block.size},
              {"offset", block.offset}};
    });
  };
  const std::vector<TemplateData> heaps = {
      {{"row", 1}, {"label", "Expected"}, {"blocks", blocks_data(frame.expected, actual)}},
      {{"row", 2}, {"label", "Actual"}, {"blocks", blocks_data(actual, frame.expected)}}};
  return {{"step", frame.step},
          {"columns", items_of(widths, column)},
          {"heaps", heaps},
          {"has_actual", !actual.empty()}};
}

TemplateData blamed_line_data(const BlamedLine& line) {
  return {{"file", line.file},
          {"line", line.line},
          {"text", spell_out_lookalikes(line.text)},
          {"why", line.why},
          {"warning", line.warning}};
}

TemplateData finding_data(const Finding& finding, std::size_t number) {
  const Check& check = *finding.example;
  const auto line_data = [](std::string_view line) { return TemplateData{{"line", line}}; };
  return {{"number", number},
          {"heading", finding.heading()},
          {"is_unwritten", check.is_unwritten},
          {"picture",
           check.picture ? std::vector{picture_data(*check.picture)} : std::vector<TemplateData>()},
          {"extent", finding.extent()},
          {"has_lines", !check.lines.empty()},
          {"lines", items_of(check.lines, blamed_line_data)},
          {"observed", prose(check.observed)},
          {"has_hint", !check.hint.empty()},
          {"hint", prose(check.hint)},
          {"has_reproducer", !check.reproducer.empty()},
          {"reproducer", items_of(split_lines(check.reproducer), line_data)},
          {"frames", items_of(check.frames, frame_data)}};
}

TemplateData group_data(const GroupMarks& group) {
  return {
      {"name", group.name},
      {"score", format_marks(group.score)},
      {"max_score", format_marks(group.max_score)},
      {"percent", percent_of(group.max_score > 0 ? group.score / group.max_score : 0)},
      {"has_failure", group.failed > 0},
      {"is_full", group.failed == 0 && group.skipped == 0 && group.score >= group.max_score - 1e-6},
      {"remark", group.remark()}};
}

// Lines of code with their numbers.
std::string numbered(const auto& lines, std::size_t first_number) {
  std::string text;
  for (const std::string_view line : lines)
    text += fmt::format("{:>4}  {}\n", first_number++, line);
  return text;
}

TemplateData comment_data(const FinalMark::Comment& comment) {
  return {{"place", comment.place()},
          {"code", numbered(comment.code, comment.line + 1 - comment.code.size())},
          {"comment", comment.text}};
}

// A whole file, in pieces that each end where there is a comment.
TemplateData listing_data(const std::string& file, const std::string& text,
                          std::vector<FinalMark::Comment> comments) {
  const std::vector<std::string_view> lines = split_lines(text);
  std::erase_if(comments,
                [&](const FinalMark::Comment& each) { return each.file != printable(file); });
  std::ranges::stable_sort(comments, {}, &FinalMark::Comment::line);
  comments.push_back({.line = static_cast<unsigned>(lines.size())});
  std::size_t shown = 0;
  return {{"file", file},
          {"pieces", items_of(comments, [&](const FinalMark::Comment& each) -> TemplateData {
             const std::size_t first = std::exchange(shown, each.line);
             return {{"code", numbered(std::span(lines).subspan(first, shown - first), first + 1)},
                     {"comment", each.text}};
           })}};
}

TemplateData final_mark_data(const FinalMark& mark) {
  const auto part_data = [](const FinalMark::Component& part) {
    return TemplateData{{"what", part.what}, {"marks", format_part(part)}};
  };
  return {{"total", mark.score ? format_part({"", mark.score, mark.max_score}) : "No mark yet"},
          {"parts", items_of(mark.parts, part_data)},
          {"reason", mark.reason},
          {"has_comments", !mark.comments.empty()},
          {"comments", items_of(mark.comments, comment_data)}};
}

TemplateData plot_data(const Plot& plot) {
  const auto curve_data = [&](const Plot::Curve& curve) -> TemplateData {
    std::string points;  // In the plotting area of student.html.
    for (std::size_t i = 0; i < curve.shares.size(); ++i)
      points += fmt::format(
          "{:.1f},{:.1f} ",
          36 + 320 * static_cast<double>(i + 1) / static_cast<double>(curve.shares.size()),
          208 - 200 * curve.shares[i]);
    return {{"name", curve.name}, {"style", &curve - plot.curves.data()}, {"points", points}};
  };
  return {{"caption", plot.title}, {"curves", items_of(plot.curves, curve_data)}};
}

TemplateData check_data(const Check& check) {
  return {{"name", check.name},
          {"verdict", name_of(check.verdict)},
          {"score", format_marks(check.score)},
          {"max_score", format_marks(check.max_score)},
          {"description", check.description},
          {"observed", prose(check.observed)}};
}

}  // namespace

std::string render_html(const Result& result, std::string_view student, const Files& code) {
  const std::vector<Finding> all = findings(result);
  const std::vector<std::string> notes = remarks(result);
  std::size_t number = 0;
  return render_page(
      "student.html",
      {{"title",
        student.empty() ? result.assignment : fmt::format("{}: {}", result.assignment, student)},
       {"graded", result.status == Status::kGraded},
       {"grader_error", result.status == Status::kGraderError},
       {"message", result.message},
       {"score", format_marks(result.score)},
       {"max_score", format_marks(result.max_score)},
       {"penalty", result.penalty > 0 ? format_marks(result.penalty) : ""},
       {"groups", items_of(marks_by_group(result), group_data)},
       {"final", result.final_mark ? std::vector{final_mark_data(*result.final_mark)}
                                   : std::vector<TemplateData>()},
       {"files", join(result.files, ", ")},
       {"has_measures", !result.measures.empty() || !result.plots.empty()},
       {"measures", items_of(result.measures,
                             [](const Measure& each) {
                               return TemplateData{{"name", each.name},
                                                   {"value", format_marks(each.value)}};
                             })},
       {"plots", items_of(result.plots, plot_data)},
       {"first_finding",
        all.empty() ? std::vector<TemplateData>() : std::vector{finding_data(all[0], 1)}},
       {"changes", text_items(result.changes.value_or(Changes()).summary)},
       {"has_findings", !all.empty()},
       {"findings",
        items_of(all, [&](const Finding& each) { return finding_data(each, ++number); })},
       {"check_count", counted(result.checks.size(), "check")},
       {"checks", items_of(result.checks, check_data)},
       {"sources", sources_data(result.sources)},
       {"has_listings", !code.empty()},
       {"listings", items_of(code,
                             [&](const auto& file) {
                               return listing_data(
                                   file.first, file.second,
                                   result.final_mark.value_or(FinalMark()).comments);
                             })},
       {"has_notes", !notes.empty()},
       {"notes", text_items(notes)},
       {"protections", join(result.protections, ", ")}});
}

}  // namespace buddylab
