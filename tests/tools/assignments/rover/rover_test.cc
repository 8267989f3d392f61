#include <algorithm>
#include <catch2/catch.hpp>
#include <map>

#include "tests/samples/rover/rover.h"
#include "tools/assignments/registry.h"
#include "tools/assignments/rover/rover.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/sandbox/sandbox.h"
#include "tools/storm/campaign.h"
#include "tools/storm/judge.h"
#include "tools/storm/script_runner.h"
#include "tools/storm/stores.h"
#include "tools/submission/program.h"

namespace buddylab {
namespace {

using Catch::Contains;
using Catch::Equals;

const Sandbox& sandbox() {
  static const Sandbox shared(true);
  return shared;
}

std::string sample(const std::string& name) { return rover_samples().at(name + "/allocator.c"); }

// With only the checks whose names start with one of `only`, if there are any.
Result mark(const std::string& source, const std::vector<std::string>& only = {},
            std::uint64_t seed = 1) {
  Course course = load_course({.assignment = "rover", .seed = seed}, assignments());
  course.rubric.build.limits.call_seconds = 0.2;
  std::erase_if(course.checks, [&](const Check& check) {
    return !only.empty() && std::ranges::none_of(only, [&](const std::string& name) {
      return check.name.starts_with(name);
    });
  });
  Result result = grade(course, {.files = {{"allocator.c", source}}}, sandbox(), {.jobs = 2});
  INFO(result.message);
  REQUIRE(result.status == Status::kGraded);
  return result;
}

std::string failures(const Result& result) {
  std::string all;
  for (const Check& check : result.checks) {
    if (check.verdict != Verdict::kPass) all += check.name + ": " + check.observed + "\n";
  }
  return all;
}

std::string edited(const std::string& from, const std::string& to) {
  std::string source = sample("right-detects");
  const std::size_t at = source.find(from);
  REQUIRE(at != std::string::npos);
  return source.replace(at, from.size(), to);
}

TEST_CASE("detection earns full marks, in any layout") {
  const Result result = mark(sample(GENERATE("right-detects", "right-table")), {}, 7);
  CHECK_THAT(failures(result), Equals(""));
  CHECK(result.score == 100);
}

TEST_CASE("a cause has the name of a check, and traces are refused") {
  Result result = mark(sample("wrong-trusts"), {"storms/payload"});
  CHECK(result.find("storms/payload")->cause == "storms/payload");
  CHECK_THROWS_WITH(make_rover_assignment()->plan({.cases = {{}}}), Contains("takes no traces"));
}

TEST_CASE("the hardened allocator passes every check") {
  const storm::ScriptRunner hardened = storm::in_process(storm::hardened_functions());
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    Result result{.checks = make_rover_assignment()->plan({})};
    run_rover_checks(hardened, seed, {}, result);
    CHECK_THAT(failures(result), Equals(""));
  }
}

TEST_CASE("an allocator may be made safe for threads") {
  const std::string source = edited("  base = heap;", R"(
    static once_flag once = ONCE_FLAG_INIT;
    static mtx_t lock;
    call_once(&once, mm_heap_stats);
    if (mtx_init(&lock, mtx_plain) || mtx_lock(&lock) || mtx_unlock(&lock)) return -1;
    base = heap;)");
  CHECK_THAT(failures(mark("#include <threads.h>\n" + source, {"rules", "contract/round-trip"})),
             Equals(""));
}

TEST_CASE("the starter builds, and passes nothing that it runs") {
  const Result result = mark(make_rover_assignment()->data().starter.at("allocator.c"));
  CHECK(result.score == 5);
}

TEST_CASE("an allocator that trusts its heap loses the marks for damage, the same each time") {
  const std::vector<std::string> some = {"contract/r", "alignment",    "pattern",    "coalescing",
                                         "storms/p",   "storms/flips", "brownouts/c"};
  const Result result = mark(sample("wrong-trusts"), some);
  for (const Check& check : result.checks) {
    const bool is_undefined = check.name.starts_with("contract/realloc");
    INFO(check.name << ": " << check.observed);
    CHECK((check.verdict == Verdict::kFail) ==
          (check.group == "storms" || check.group == "brownouts" || is_undefined));
    if (is_undefined) CHECK_THAT(check.observed, Contains("does not define it"));
  }
  CHECK(failures(mark(sample("wrong-trusts"), some)) == failures(result));
}

TEST_CASE("a failure comes with the few calls that show it") {
  Result result = mark(sample("wrong-trusts"), {"storms/payload"});
  CHECK(result.find("storms/payload")->reproducer == R"(mm_init(heap, 32768);
p4 = mm_malloc(203);
mm_write(p4, 0, data, 203);
// flip bit 0 of the byte at p4
mm_read(p4, 0, buffer, 203);
)");
}

struct Mistake {
  const char* from;
  const char* to;
  const char* check;  // It fails, saying this.
  const char* says;
  const char* spared = "contract/round-trip";
};

const std::vector<Mistake> kMistakes = {
    {"heap == NULL || heap_size / 2 < UNIT", "heap == NULL", "contract/init",
     "must return non-zero"},
    {"heap_size / UNIT * UNIT", "(heap_size + UNIT - 1) / UNIT * UNIT", "contract/full-heap",
     "heap"},
    {"  store(&h, WRITING);", "if (offset + len != h.size) return -1;", "contract/partial-write",
     "must succeed", "contract/"},
    {"memcpy(buf, payload(&h) + offset", "memcpy(buf, payload(&h)", "contract/partial-read",
     "wrong data"},
    {"memcpy(buf, payload(&h) + offset, len)", "memcpy(buf, payload(&h) + offset, h.size - offset)",
     "contract/partial-read", "past the end of the buffer"},
    {"len <= h->size - offset", "len <= h->span - UNIT - offset", "contract/read-bounds",
     "102) returned 102"},
    {"offset <= h->size && len <= h->size - offset", "offset + len <= h->size",
     "contract/write-bounds", "SIZE_MAX"},
    {"size == 0 || size > limit", "size == 0", "contract/too-large", "SIZE_MAX"},
    {"offset >= limit || offset % UNIT != 0", "0", "contract/stray-pointers", "crashed"},
    {"if (h->state == FREE || h->state == QUARANTINED) return 0;",
     "if (h->state == FREE) return 1;", "contract/use-after-free", "must return -1"},
    {"  if (!open_block(ptr, &h)) return;\n", "if (!open_block(ptr, &h)) for (;;);",
     "contract/double-free", "time limit"},
    {"printf(\"%zu bytes", "if (0) printf(\"%zu bytes", "contract/stats", "printed nothing"},
    {"new_size <= h.span - UNIT", "0", "contract/realloc-in-place", "moved the block",
     "contract/realloc-grow"},
    {"h.size < new_size ? h.size : new_size", "h.size - 1", "contract/realloc-grow", "byte 100"},
    {"&moved)) return NULL;", "&moved)) return mm_free(ptr), NULL;", "contract/realloc-failure",
     "overlaps the live block"},
    {"if (ptr == NULL) return mm_malloc(new_size);", "", "contract/realloc-null-and-zero",
     "returned NULL"},
    {"base = heap;", "base = heap + 5 * ((40 - (uintptr_t)heap % 40) % 40 != 0); heap_size -= 5;",
     "alignment/any-address", "multiple of 40", "alignment/fresh"},
    {"memcpy(pattern, heap,", "memcpy(pattern, \"\\xde\\xad\\xbe\\xef\\x99\",",
     "pattern/after-free", "pattern[", "pattern/after-init"},
    {"  wipe(h.offset + UNIT, h.offset + h.span);", "", "pattern/after-merging", "old data"},
    {"  store(&(struct header){.span = limit}",
     "memset(heap, 0, limit); store(&(struct header){.span = limit}", "pattern/after-init",
     "do not hold"},
    {"  merge(&h);", "", "coalescing/with-next", "returned NULL", "coalescing/with-previous"},
    {"if (at == h.offset) merge(&other);", "", "coalescing/with-previous", "returned NULL",
     "coalescing/with-next"},
    {"sum = (sum ^ bytes[i]) * 16777619u, sum ^= sum >> 15", "sum += bytes[i]", "storms/pairs",
     "wrong data", "storms/payload"},
    {" && h->sum == checksum(h, offsetof(struct header, sum))", "", "storms/bookkeeping", "mm_",
     "storms/payload"},
    {"if (load(offset, h)) return 1;", "return load(offset, h);", "storms/containment", "elsewhere",
     "storms/bookkeeping"},
    {"store(h, QUARANTINED);", "store(h, FREE);", "storms/quarantine", "found damaged"},
    {"store(h, QUARANTINED);", "static int n; store(h, n++ < 64 ? QUARANTINED : FREE);",
     "storms/quarantine-many", "found damaged"},
    {"store(h, QUARANTINED);", "__builtin_exit(0);", "storms/payload", "called exit(0)"},
    {"if (!open_block(ptr, &h)) return NULL;",
     "if (!load((uint8_t*)ptr - base - UNIT, &h)) return NULL;", "storms/then-realloc",
     "wrong data", "storms/then-write"},
    {" && h->payload_sum == checksum(payload(h), h->size)", "", "brownouts/scattered",
     "neither all old nor all new"},
    {"base = heap;", "base = heap; __builtin_free(__builtin_strdup((char*)pattern));",
     "rules/allocation", "strdup"},
};

TEST_CASE("each mistake fails its own check, and spares the others") {
  const Mistake mistake = GENERATE(from_range(kMistakes));
  INFO(mistake.check << ": " << mistake.from);
  Result result = mark(edited(mistake.from, mistake.to), {mistake.check, mistake.spared});
  CHECK(result.find(mistake.check)->verdict == Verdict::kFail);
  CHECK_THAT(result.find(mistake.check)->observed, Contains(mistake.says));
  std::erase_if(result.checks,
                [&](const Check& check) { return check.name.starts_with(mistake.check); });
  CHECK_THAT(failures(result), Equals(""));
}

TEST_CASE("a campaign runs on a submission in the sandbox") {
  const Course course = load_course({.assignment = "rover"}, assignments());
  const auto counts = [&](const std::string& name, storm::Hazard hazard, std::size_t amount) {
    const Program program =
        build_for(course, {.files = {{"allocator.c", sample(name)}}}, sandbox());
    return run_campaign({hazard, amount, 12}, storm::confined(program), 2);
  };
  CHECK(counts("right-detects", storm::Hazard::kFlips, 64)[storm::Severity::kRefused] == 12);
  CHECK(counts("wrong-trusts", storm::Hazard::kFlips, 64)[storm::Severity::kWrong] > 6);
  if (!storm::kCanWatchStores) {
    WARN("Skipped: power cuts, which need an x86-64 processor.");
    return;
  }
  CHECK_THAT(counts("right-detects", storm::Hazard::kCut, 1).first_fault.value_or(""), Equals(""));
  CHECK(counts("wrong-trusts", storm::Hazard::kCut, 1)[storm::Severity::kWrong] > 0);
}

}  // namespace
}  // namespace buddylab
