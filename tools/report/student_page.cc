#include "tools/report/student_page.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "golden/text.h"
#include "tools/report/assets.h"
#include "tools/report/findings.h"
#include "tools/report/markup.h"

namespace buddylab {
namespace {

// Both heaps are drawn on one grid, whose lines are the ends of their blocks. A column's width
// grows only with the logarithm of its bytes, so that 16 can be seen beside 65,536.
std::string frame_html(const Frame& frame) {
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
  std::string columns = "5.6rem";
  for (const std::uint64_t width : widths) {
    columns +=
        fmt::format(" minmax(3.6rem,{:.1f}fr)",
                    1 + std::log2(static_cast<double>(width) / static_cast<double>(narrowest)));
  }
  const auto column = [&](std::uint64_t edge) {
    return 2 + std::distance(edges.begin(), edges.find(edge));
  };
  const auto row = [&](int number, std::string_view label, const std::vector<Block>& blocks,
                       const std::vector<Block>& others) {
    std::string html = fmt::format("<b style=\"grid-row:{}\">{}</b>", number, label);
    for (const Block& block : blocks) {
      const bool differs = frame.actual && std::ranges::count(others, block) == 0;
      html += fmt::format(
          "<span class=\"{}{}\" style=\"grid-area:{}/{}/auto/{}\">{}{}<br>{}<br><small>at "
          "{}</small></span>",
          block.allocated ? "live" : "hole", differs ? " differs" : "", number,
          column(block.offset), column(block.offset + block.size),
          block.allocated ? "used" : "free", differs ? " *" : "", block.size, block.offset);
    }
    return html;
  };
  return fmt::format(
      "<figure class=\"frame\"><figcaption>After <code>{}</code></figcaption>"
      "<div class=\"scroll\"><div class=\"heaps\" "
      "style=\"grid-template-columns:{}\">{}{}{}</div></div></figure>\n",
      escape_markup(frame.step), columns, row(1, "Expected", frame.expected, actual),
      row(2, "Actual", actual, frame.expected),
      !actual.empty()
          ? ""
          : "<i style=\"grid-area:2/2/auto/-1\">The submission showed no heap here.</i>");
}

std::string finding_html(const Finding& finding, std::size_t number) {
  const Check& check = *finding.example;
  std::string html =
      fmt::format("<section class=\"finding\"><h3>{}. {}</h3>\n<p>{}</p>\n", number,
                  escape_markup(finding.extent()) +
                      (check.cause == check.name
                           ? ""
                           : " <span class=\"soft\">" + escape_markup(check.cause) + "</span>"),
                  prose_html(check.observed));
  if (!check.hint.empty())
    html += fmt::format("<p class=\"hint\">{}</p>\n", prose_html(check.hint));
  if (!check.reproducer.empty()) {
    html += "<div class=\"stepper\"><pre class=\"trace\" tabindex=\"0\">";
    for (const std::string_view line : split_lines(check.reproducer)) {
      html += fmt::format("<span>{}</span>\n", escape_markup(line));
    }
    html += "</pre><div class=\"frames\" aria-live=\"polite\">";
    for (const Frame& frame : check.frames) html += frame_html(frame);
    html += "</div></div>\n";
  }
  return html + "</section>\n";
}

std::string groups_html(const Result& result) {
  std::string html = "<h2>Marks by group</h2>\n<div class=\"groups\">\n";
  for (const GroupMarks& group : marks_by_group(result)) {
    html += fmt::format(
        "<div><b>{}</b><span class=\"number\">{} / {}</span>{}<span "
        "class=\"soft\">{}</span></div>\n",
        escape_markup(group.name), format_marks(group.score), format_marks(group.max_score),
        bar_html(group.max_score > 0 ? group.score / group.max_score : 0),
        group.remark().empty() ? "all passed" : group.remark());
  }
  return html + "</div>\n";
}

std::string checks_html(const Result& result) {
  std::string html =
      "<h2>Every check</h2>\n<details><summary>Show all " + counted(result.checks.size(), "check") +
      "</summary><div class=\"scroll\"><table>\n<tr><th>Check</th><th>Verdict</th><th "
      "class=\"number\">Marks</th><th>About</th></tr>\n";
  for (const Check& check : result.checks) {
    html += fmt::format(
        "<tr><td>{0}</td><td class=\"{1}\">{1}</td><td class=\"number\">{2} / {3}</td><td>{4} "
        "<span class=\"soft\">{5}</span></td></tr>\n",
        escape_markup(check.name), name_of(check.verdict), format_marks(check.score),
        format_marks(check.max_score), escape_markup(check.description),
        prose_html(check.observed));
  }
  return html + "</table></div></details>\n";
}

}  // namespace

std::string prose_html(std::string_view text) {
  std::string html;
  for (std::size_t open = 0, close = 0;
       (open = text.find('`')) != std::string_view::npos &&
       (close = text.find('`', open + 1)) != std::string_view::npos;
       text.remove_prefix(close + 1)) {
    html += fmt::format("{}<code>{}</code>", escape_markup(text.substr(0, open)),
                        escape_markup(text.substr(open + 1, close - open - 1)));
  }
  return html + escape_markup(text);
}

std::string bar_html(double share) {
  return fmt::format(
      "<span class=\"bar\" aria-hidden=\"true\"><span style=\"width:{:.0f}%\"></span></span>",
      100 * share);
}

std::string render_html(const Result& result, std::string_view student) {
  const std::string title =
      student.empty() ? result.assignment : fmt::format("{}: {}", result.assignment, student);
  std::string body = fmt::format("<h1>{}</h1>\n<p class=\"total\">", escape_markup(title));
  body += result.status == Status::kGraderError
              ? "Not graded"
              : format_marks(result.score) + " / " + format_marks(result.max_score);
  if (result.penalty > 0)
    body +=
        " <small>after a penalty of " + format_marks(result.penalty) + " for broken rules</small>";
  body += "</p>\n";
  if (result.status == Status::kGraded) {
    body += groups_html(result);
    const std::vector<Finding> all = findings(result);
    body += all.empty() ? "<h2>No check failed</h2>\n"
                        : "<h2>What to fix</h2>\n<p class=\"soft\">The costliest comes first. In "
                          "the heaps, * marks the blocks that differ.</p>\n";
    for (std::size_t i = 0; i < all.size(); ++i) body += finding_html(all[i], i + 1);
    body += checks_html(result);
  } else {
    body += fmt::format("<h2>{}</h2>\n<pre>{}</pre>\n",
                        result.status == Status::kBuildFailed
                            ? "The submission could not be built"
                            : "The grader failed, which costs the submission nothing",
                        escape_markup(result.message));
  }
  const std::vector<std::string> notes = remarks(result);
  if (!notes.empty()) body += "<h2>Notes</h2>\n";
  for (const std::string& note : notes) body += "<pre>" + escape_markup(note) + "</pre>\n";
  if (!result.protections.empty())
    body += "<p class=\"soft\">Confined by " + escape_markup(join(result.protections, ", ")) +
            ".</p>\n";
  return html_page(title, body, report_assets().at("result.css"), report_assets().at("stepper.js"));
}

}  // namespace buddylab
