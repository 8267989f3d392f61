#include <fmt/core.h>

#include <algorithm>

#include "tools/compare/columns.h"
#include "tools/compare/formats.h"
#include "tools/report/markup.h"

namespace buddylab {
namespace {

constexpr std::string_view kStyle = R"(
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(14rem, 1fr)); gap: 1rem; }
figure { margin: 0; }
figcaption { font-weight: 600; }
svg text { fill: var(--soft); font-size: 11px; }
.grid { stroke: var(--line); }
.external, .internal { fill: none; stroke-width: 1.6; stroke-linejoin: round; }
.external { stroke: var(--accent); }
.internal { stroke: var(--bad); stroke-dasharray: 4 3; }
.key { width: 2rem; height: .6rem; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .2rem 1rem; }
dt { font-weight: 600; }
dd { margin: 0; }
)";

constexpr std::string_view kKey = R"(<p>Fragmentation after each number of calls:
<svg class="key" aria-hidden="true"><path class="external" d="M0 5h32"/></svg> external (solid),
<svg class="key" aria-hidden="true"><path class="internal" d="M0 5h32"/></svg> internal (dashed).</p>
)";

// The plotting area, inside a picture of 240 by 146.
constexpr double kLeft = 36;
constexpr double kWidth = 200;
constexpr double kBottom = 128;
constexpr double kHeight = 120;

std::string curve(const Measurement& result, std::string_view name, double Sample::* figure) {
  const auto calls = static_cast<double>(std::max<std::uint64_t>(result.samples.back().calls, 1));
  std::string points;
  for (const Sample& sample : result.samples) {
    points +=
        fmt::format("{:.1f},{:.1f} ", kLeft + kWidth * static_cast<double>(sample.calls) / calls,
                    kBottom - kHeight * sample.*figure);
  }
  return fmt::format("<polyline class=\"{}\" points=\"{}\"/>\n", name, points);
}

// One plot a variant, all on the same axes: eight pairs of curves in one could not be told apart.
std::string plot(const Measurement& result) {
  std::string svg;
  for (int percent = 0; percent <= 100; percent += 25) {
    const double y = kBottom - kHeight * percent / 100;
    svg += fmt::format(R"(<path class="grid" d="M{} {}h{}"/>)", kLeft, y, kWidth);
    svg += fmt::format(R"(<text x="{}" y="{}" text-anchor="end">{}%</text>)", kLeft - 4, y + 4,
                       percent);
  }
  svg += fmt::format(
      R"(<text x="{0}" y="{1}">0</text><text x="{2}" y="{1}" text-anchor="end">{3} calls</text>)",
      kLeft, kBottom + 14, kLeft + kWidth, result.samples.back().calls);
  svg +=
      curve(result, "internal", &Sample::internal) + curve(result, "external", &Sample::external);
  return fmt::format(R"(<figure><figcaption>{0}</figcaption>
<svg viewBox="0 0 240 146" role="img" aria-label="Fragmentation over time under {0}">
{1}</svg></figure>
)",
                     escape_markup(result.variant), svg);
}

std::string table(const Comparison& comparison) {
  std::string rows = R"(<tr><th scope="col">variant</th>)";
  for (const Column& column : kColumns) {
    rows += fmt::format(R"(<th scope="col" class="number" title="{}">{}</th>)", column.meaning,
                        column.heading);
  }
  for (const Measurement& result : comparison.results) {
    rows += fmt::format("</tr>\n<tr><th scope=\"row\">{}</th>", escape_markup(result.variant));
    if (!result.problem.empty()) {
      rows += fmt::format(R"(<td class="soft" colspan="{}">{}</td>)", kColumns.size(),
                          escape_markup(result.problem));
      continue;
    }
    for (const Column& column : kColumns) {
      rows += fmt::format(R"(<td class="number">{}</td>)", column.display(result));
    }
  }
  return fmt::format("<div class=\"scroll\" tabindex=\"0\"><table>\n{}</tr>\n</table></div>\n",
                     rows);
}

}  // namespace

std::string comparison_html(std::span<const Comparison> comparisons) {
  std::string body = "<h1>Allocators compared</h1>\n";
  for (const Comparison& comparison : comparisons) {
    body += fmt::format("<h2>{}</h2>\n<p class=\"soft\">{}. {}</p>\n{}{}<div class=\"plots\">\n",
                        escape_markup(comparison.trace), summarise(comparison),
                        escape_markup(comparison.description), table(comparison), kKey);
    for (const Measurement& result : comparison.results) {
      if (result.problem.empty()) body += plot(result);
    }
    body += "</div>\n";
  }
  body += "<h2>The columns</h2>\n<dl>\n";
  for (const Column& column : kColumns) {
    body += fmt::format("<dt>{}</dt><dd>{}</dd>\n", column.heading, column.meaning);
  }
  return html_page("Allocators compared", body + "</dl>\n", kStyle);
}

}  // namespace buddylab
