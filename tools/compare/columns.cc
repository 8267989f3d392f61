#include "tools/compare/columns.h"

#include <fmt/core.h>

#include "support/text.h"
#include "tools/compare/measure.h"

namespace buddylab {
namespace {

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
     field_of<&Measurement::peak_heap>},
    {"peak_requested", "peak live", "The most bytes that live blocks had asked for at once.",
     Unit::kBytes, field_of<&Measurement::peak_requested>},
    {"utilisation", "utilisation", "Peak live, as a share of peak heap.", Unit::kShare,
     [](const Measurement& result) { return result.utilisation(); }},
    {"internal_fragmentation", "internal",
     "The share of used bytes that nobody asked for, on average.", Unit::kShare,
     [](const Measurement& result) { return result.mean(&Sample::internal); }},
    {"external_fragmentation", "external",
     "The share of free bytes outside the largest hole, on average.", Unit::kShare,
     [](const Measurement& result) { return result.mean(&Sample::external); }},
    {"failed_requests", "failed", "Valid requests that got NULL.", Unit::kCount,
     field_of<&Measurement::failed>},
    {"ns_per_op", "ns/op", "CPU time per call, in nanoseconds.", Unit::kNanoseconds,
     field_of<&Measurement::nanoseconds>},
    {"reserved", "reserved", "All that was taken from sbrk: the arena and the bookkeeping.",
     Unit::kBytes, field_of<&Measurement::reserved>},
}};

std::string Column::display(const Measurement& result) const {
  const double figure = value(result);
  if (unit == Unit::kBytes) return display_bytes(figure);
  return unit == Unit::kShare ? fmt::format("{:.1f}%", 100 * figure)
                              : fmt::format("{:.0f}", figure);
}

std::string summarise(const Comparison& comparison) {
  return fmt::format("{}, init {} {}", counted(comparison.calls, "call"), comparison.initial_size,
                     comparison.min_size);
}

}  // namespace buddylab
