#include "tests/fuzz/targets.h"

#include <utf8.h>

#include <cstring>
#include <stdexcept>

#include "golden/judge/ideal_heap.h"
#include "golden/judge/info.h"
#include "golden/judge/judge.h"
#include "golden/model/model.h"
#include "golden/replay/ending.h"
#include "golden/replay/run.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/error.h"
#include "support/text/encoding.h"
#include "support/text/text.h"
#include "tools/driver/wire.h"
#include "tools/engines/traces/memory/valgrind_log.h"
#include "tools/submission/find/outline.h"
#include "tools/submission/run/records.h"

namespace buddylab {
namespace {

void promise(bool kept, const char* what) {
  if (!kept) throw std::logic_error(what);
}

// A submission can overwrite the driver's memory, so observations may hold anything.
void judge_records(const std::vector<std::string>& records) {
  static const Trace trace = parse_trace(
      "init 6 4\na = malloc 16\nb = malloc 16\nlimit 0\nc = realloc a 32\nfree b\ninfo\nfree c\n",
      "fuzz");
  Run run{.ending = {Ending::Kind::kCrashed}};
  for (const std::string& record : records) {
    if (run.steps.size() == trace.steps.size()) break;
    std::memcpy(static_cast<void*>(&run.steps.emplace_back()), record.data(),
                std::min(record.size(), sizeof(Observation)));
  }
  const auto fault = judge(trace, run, {find_model("buddy")});
  promise(!fault || fault->step <= run.steps.size(), "a fault lies at a step that was reached");
}

}  // namespace

void fuzz_trace(std::string_view bytes) {
  Trace trace;
  try {
    trace = parse_trace(bytes, "fuzz");
  } catch (const InputError& error) {
    return promise(std::string_view(error.what()).starts_with("fuzz:"), "an error names its place");
  }
  const std::string text = format_trace(trace);
  promise(format_trace(parse_trace(text, "again")) == text, "a trace survives being written out");
  const ModelFactory model = find_model("buddy");
  if (const auto ideal = ideal_run(trace, model)) {
    promise(!judge(trace, *ideal, {model}), "the judge accepts the model's own run");
  }
}

void fuzz_records(std::string_view bytes) {
  constexpr std::size_t kMostPrinted = 200;
  wire::Marker marker{};
  std::memset(marker.bytes, 'M', sizeof marker.bytes);
  const auto read = [&](std::size_t piece) {
    std::vector<std::string> records;
    RecordReader reader(marker, kMostPrinted,
                        [&](std::string_view record, std::string_view printed) {
                          promise(printed.size() <= kMostPrinted, "output is bounded");
                          records.emplace_back(record);
                          return true;
                        });
    for (std::size_t at = 0; at < bytes.size(); at += piece) reader.feed(bytes.substr(at, piece));
    return records;
  };
  const std::vector<std::string> records = read(bytes.size() + 1);
  promise(read(1) == records && read(7) == records, "how the bytes arrive does not matter");
  judge_records(records);
}

void fuzz_text(std::string_view bytes) {
  for (const std::string& text : {printable(bytes), excerpt(bytes, 20)}) {
    promise(utf8::is_valid(text), "printable text is UTF-8");
    promise(text.find_first_of(std::string_view("\0\x1B\r", 3)) == std::string::npos,
            "it has no controls");
  }
  outline(decode_text(bytes));
  parse_info(bytes);
  read_valgrind_log(bytes, {{"a.c", ""}});
}

}  // namespace buddylab

// The entry point for libFuzzer; docs/architecture.md has the command.
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  for (const auto target : {buddylab::fuzz_trace, buddylab::fuzz_records, buddylab::fuzz_text})
    target({data, size});
  return 0;
}
