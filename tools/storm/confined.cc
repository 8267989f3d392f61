#include "tools/grader/compile/exchange.h"
#include "tools/storm/driver_files.h"
#include "tools/storm/subject.h"

namespace buddylab::storm {
namespace {

// Watching its stores makes a call many times slower.
constexpr double kWatchedSlowdown = 10;

}  // namespace

const Interface& rover_interface() {
  static const Interface interface{
      .entry = "allocator",
      .functions = {"mm_init", "mm_malloc", "mm_read", "mm_write", "mm_free"},
      .optional_functions = {"mm_realloc", "mm_heap_stats", "mm_attach"},
      .headers = {{"allocator.h", storm_driver_files().at("allocator.h")}},
      .driver = storm_driver_files().at("driver.o")};
  return interface;
}

Subject confined(const Program& program) {
  return [&program](const Script& script) {
    Judge judge(script);
    Exchange exchange;
    for (const Step& step : script.steps) exchange.request += bytes_of(step.op);
    exchange.take = [&](std::string_view record,
                        std::string_view printed) -> std::optional<double> {
      const std::span reply(reinterpret_cast<const std::uint8_t*>(record.data()), record.size());
      if (!judge.take(reply, !printed.empty())) return std::nullopt;
      return script.steps[judge.next() - 1].op.code == Code::kWatch ? kWatchedSlowdown : 1;
    };
    const Stop stop = converse(program, exchange);
    if (!judge.is_done()) judge.died(stop.how);
    return judge.finding();
  };
}

}  // namespace buddylab::storm
