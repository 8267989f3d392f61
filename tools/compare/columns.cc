#include "tools/compare/columns.h"

#include <cmath>

#include <fmt/core.h>

#include "support/text/text.h"
#include "tools/compare/measure.h"

namespace buddylab {
namespace {

using Better = Column::Better;
using Unit = Column::Unit;

template <auto field>
double field_of(const Measurement& result) {
  return static_cast<double>(result.*field);
}

std::string display_bytes(double bytes) {
  if (bytes < 10240) return fmt::format("{:.0f} B", bytes);
  const char* prefix = "KMG";
  for (bytes /= 1024; bytes >= 1024 && prefix[1] != '\0'; bytes /= 1024) ++prefix;
  return fmt::format("{:.{}f} {}iB", bytes, bytes < 10 ? 2 : 1, *prefix);
}

}  // namespace

const std::array<Column, 8> kColumns = {{
    {"peak_heap", "peak heap", "How far into the arena the blocks reached.", Unit::kBytes,
     Better::kLower, field_of<&Measurement::peak_heap>},
    {"peak_requested", "peak live", "The most bytes that live blocks had asked for at once.",
     Unit::kBytes, Better::kNeither, field_of<&Measurement::peak_requested>},
    {"utilisation", "utilisation", "Peak live, as a share of peak heap.", Unit::kShare,
     Better::kHigher, [](const Measurement& result) { return result.utilisation(); }},
    {"internal_fragmentation", "internal",
     "The share of used bytes that nobody asked for, on average.", Unit::kShare, Better::kLower,
     [](const Measurement& result) { return result.mean(&Sample::internal); }},
    {"external_fragmentation", "external",
     "The share of free bytes outside the largest hole, on average.", Unit::kShare, Better::kLower,
     [](const Measurement& result) { return result.mean(&Sample::external); }},
    {"failed_requests", "failed", "Valid requests that got NULL.", Unit::kCount, Better::kLower,
     field_of<&Measurement::failed>},
    {"ns_per_op", "ns/op", "CPU time per call, in nanoseconds.", Unit::kNanoseconds, Better::kLower,
     field_of<&Measurement::nanoseconds>},
    {"reserved", "reserved", "All that was taken from sbrk: the arena and the bookkeeping.",
     Unit::kBytes, Better::kLower, field_of<&Measurement::reserved>},
}};

std::string Column::display(const Measurement& result) const {
  const double figure = value(result);
  if (std::isnan(figure)) return "-";
  if (unit == Unit::kBytes) return display_bytes(figure);
  return unit == Unit::kShare ? fmt::format("{:.1f}%", 100 * figure)
                              : fmt::format("{:.0f}", figure);
}

bool Column::is_best(const Measurement& result, const std::vector<Measurement>& results) const {
  bool beats_another = false;
  for (const Measurement& other : results) {
    if (!other.has_figures() || std::isnan(value(other)) ||
        (other.failed == result.failed && display(other) == display(result)))
      continue;
    const bool is_better =
        better == Better::kLower ? value(result) < value(other) : value(result) > value(other);
    if (other.failed < result.failed || (other.failed == result.failed && !is_better)) return false;
    beats_another |= is_better;
  }
  return beats_another && better != Better::kNeither;
}

std::string summarise(const Comparison& comparison) {
  return fmt::format("{}, init {} {}", counted(comparison.calls, "call"), comparison.initial_size,
                     comparison.min_size);
}

}  // namespace buddylab
