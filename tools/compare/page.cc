#include <fmt/core.h>
#include <algorithm>

#include "support/text/template.h"
#include "tools/compare/columns.h"
#include "tools/compare/formats.h"
#include "tools/compare/measure.h"
#include "tools/compare/page_files.h"
#include "tools/report/page.h"

namespace buddylab {
namespace {

// One figure of the samples as the points of a polyline, in the plotting area of compare.html.
std::string curve(const Measurement& result, double Sample::* figure) {
  constexpr double kLeft = 36;
  constexpr double kWidth = 320;
  constexpr double kBottom = 208;
  constexpr double kHeight = 200;
  const auto calls = static_cast<double>(std::max<std::uint64_t>(result.samples.back().calls, 1));
  std::string points;
  for (const Sample& sample : result.samples) {
    points +=
        fmt::format("{:.1f},{:.1f} ", kLeft + kWidth * static_cast<double>(sample.calls) / calls,
                    kBottom - kHeight * sample.*figure);
  }
  return points;
}

TemplateData result_data(const Measurement& result, const Comparison& comparison) {
  constexpr std::size_t kLineStyles = 10;  // In plot.css.
  if (!result.has_figures()) return {{"variant", result.variant}, {"problem", result.problem()}};
  const auto figure = [&](const Column& column) {
    return TemplateData{{"text", column.display(result)},
                        {"is_best", column.is_best(result, comparison.results)}};
  };
  return {{"variant", result.variant},
          {"figures", items_of(kColumns, figure)},
          {"style", static_cast<std::size_t>(&result - comparison.results.data()) % kLineStyles}};
}

// One plot, with a curve for each variant.
TemplateData plot_data(const Comparison& comparison, std::string_view name,
                       double Sample::* figure) {
  std::vector<TemplateData> curves;
  for (const Measurement& result : comparison.results) {
    if (!result.samples.empty())
      curves.emplace_back(result_data(result, comparison))["points"] = curve(result, figure);
  }
  return {{"name", name}, {"curves", curves}, {"calls", comparison.calls}};
}

TemplateData comparison_data(const Comparison& comparison) {
  return {
      {"trace", comparison.trace},
      {"summary", summarise(comparison)},
      {"description", comparison.description},
      {"results", items_of(comparison.results,
                           [&](const Measurement& each) { return result_data(each, comparison); })},
      {"plots", std::vector{plot_data(comparison, "External", &Sample::external),
                            plot_data(comparison, "Internal", &Sample::internal)}}};
}

TemplateData column_data(const Column& column) {
  return {{"heading", column.heading}, {"meaning", column.meaning}};
}

}  // namespace

std::string comparison_html(std::span<const Comparison> comparisons) {
  return render_page("compare.html",
                     {{"title", "Allocators compared"},
                      {"comparisons", items_of(comparisons, comparison_data)},
                      {"columns", items_of(kColumns, column_data)},
                      {"column_count", kColumns.size()}},
                     compare_page_files());
}

}  // namespace buddylab
