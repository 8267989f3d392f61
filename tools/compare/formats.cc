#include "tools/compare/formats.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "support/text/csv.h"
#include "support/text/text.h"
#include "tools/compare/columns.h"
#include "tools/compare/measure.h"

namespace buddylab {
namespace {

using Json = nlohmann::ordered_json;

double rounded(double share) { return std::round(share * 1e4) / 1e4; }

// A column's figure as a number for CSV and JSON, or null if the variant was not measured.
Json number(const Column& column, const Measurement& result) {
  if (!result.has_figures() || std::isnan(column.value(result))) return nullptr;
  const double value = column.value(result);
  if (column.unit == Column::Unit::kShare) return rounded(value);
  if (column.unit == Column::Unit::kNanoseconds) return std::round(value * 10) / 10;
  return static_cast<std::uint64_t>(value);
}

template <class Cell>
std::string table_row(std::string_view label, std::size_t width, Cell cell) {
  std::string row = fmt::format("{:<{}}", label, width);
  for (const Column& column : kColumns) {
    const std::size_t least = column.unit == Column::Unit::kBytes ? 11 : 8;
    row += fmt::format("{:>{}}", cell(column), std::max(column.heading.size() + 3, least));
  }
  return row.erase(row.find_last_not_of(' ') + 1) + '\n';
}

}  // namespace

std::string comparison_table(std::span<const Comparison> comparisons) {
  std::vector<std::string> tables;
  for (const Comparison& comparison : comparisons) {
    std::string table = fmt::format("{}: {}\n", printable(comparison.trace), summarise(comparison));
    std::size_t width = 13;
    for (const Measurement& result : comparison.results)
      width = std::max(width, result.variant.size());
    table += table_row("variant", width,
                       [](const Column& column) { return std::string(column.heading) + " "; });
    for (const Measurement& result : comparison.results) {
      const auto cell = [&](const Column& column) {
        return column.display(result) + (column.is_best(result, comparison.results) ? "*" : " ");
      };
      table += result.has_figures()
                   ? table_row(result.variant, width, cell)
                   : fmt::format("{:<{}}  {}\n", result.variant, width, result.problem());
    }
    tables.push_back(table);
  }
  std::string legend =
      fmt::format("{:<13}{}\n", "*",
                  "The best in its column, of the variants that failed the fewest requests.");
  for (const Column& column : kColumns)
    legend += fmt::format("{:<13}{}\n", column.heading, column.meaning);
  return join(tables, "\n") + "\n" + legend;
}

std::string comparison_csv(std::span<const Comparison> comparisons) {
  std::vector<std::string> headings = {"trace", "variant", "calls"};
  for (const Column& column : kColumns) headings.emplace_back(column.key);
  headings.emplace_back("problem");
  std::string text = csv_row(headings);
  for (const Comparison& comparison : comparisons) {
    for (const Measurement& result : comparison.results) {
      std::vector cells = {comparison.trace, result.variant, std::to_string(comparison.calls)};
      for (const Column& column : kColumns) {
        const Json figure = number(column, result);
        cells.push_back(figure.is_null() ? "" : figure.dump());
      }
      cells.push_back(result.problem());
      text += csv_row(cells);
    }
  }
  return text;
}

std::string comparison_json(std::span<const Comparison> comparisons) {
  Json rows = Json::array();
  for (const Comparison& comparison : comparisons) {
    for (const Measurement& result : comparison.results) {
      Json row = {{"trace", printable(comparison.trace)},
                  {"variant", result.variant},
                  {"calls", comparison.calls},
                  {"initial_size", comparison.initial_size},
                  {"min_size", comparison.min_size}};
      for (const Column& column : kColumns) row[std::string(column.key)] = number(column, result);
      if (!result.has_figures()) row["problem"] = result.problem();
      Json& samples = row["samples"] = Json::array();
      for (const Sample& sample : result.samples) {
        samples.push_back({{"calls", sample.calls},
                           {"requested", sample.requested},
                           {"used", sample.used},
                           {"internal", rounded(sample.internal)},
                           {"external", rounded(sample.external)}});
      }
      rows.push_back(std::move(row));
    }
  }
  return Json{{"schema", 1}, {"results", rows}}.dump(1) + '\n';
}

}  // namespace buddylab
