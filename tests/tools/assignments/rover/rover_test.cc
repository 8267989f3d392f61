#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "support/rng.h"
#include "tests/catch.h"
#include "tests/samples/rover/rover.h"
#include "tools/assignments/registry.h"
#include "tools/engines/rover/checks/checks.h"
#include "tools/engines/rover/reproducer.h"
#include "tools/engines/rover/rover.h"
#include "tools/engines/rover/storm/campaign.h"
#include "tools/engines/rover/storm/judge.h"
#include "tools/engines/rover/storm/script.h"
#include "tools/engines/rover/storm/script_runner.h"
#include "tools/engines/rover/storm/stores.h"
#include "tools/grader/check_spec.h"
#include "tools/grader/course.h"
#include "tools/grader/findings/catalogue.h"
#include "tools/grader/grade.h"
#include "tools/grader/outcome.h"
#include "tools/grader/result.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/build/program.h"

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
  std::erase_if(course.checks, [&](const CheckSpec& check) {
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

TEST_CASE("a cause is named, and traces are refused") {
  Result result = mark(sample("wrong-trusts"), {"storms/payload"});
  CHECK(result.find("storms/payload")->cause == "damage-unnoticed");
  CHECK_THROWS_WITH(make_rover_assignment()->plan({.cases = {{}}}), Contains("takes no traces"));
}

TEST_CASE("the hardened allocator passes every check") {
  const storm::ScriptRunner hardened = storm::in_process(storm::hardened_functions());
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    for (const storm::rover::ScriptedCheck& check : storm::rover::scripted_checks()) {
      const Outcome outcome = storm::rover::run_scripted_check(check, hardened, seed);
      INFO(check.name << ": " << (outcome.failure ? outcome.failure->explanation.observed : ""));
      CHECK(outcome.has_passed());
    }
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
  CHECK(result.score == 3);
}

TEST_CASE("an allocator that trusts its heap loses the marks for damage, the same each time") {
  const std::vector<std::string> some = {"contract/r", "alignment",    "pattern",    "coalescing",
                                         "storms/p",   "storms/flips", "brownouts/c"};
  const Result result = mark(sample("wrong-trusts"), some);
  for (const Check& check : result.checks) {
    const bool is_undefined = check.name.find("realloc") != std::string::npos;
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
mm_read(p4, 0, buffer, 203);
// flip bit 0 of the byte at p4
mm_read(p4, 0, buffer, 203);
)");
}

TEST_CASE("a run of equal allocations is listed in one line") {
  Rng rng(1, "");
  storm::Script script(rng, 8000);
  for (int i = 0; i < 5; ++i) script.malloc(100);
  CHECK(storm::rover::listing(script) == R"(mm_init(heap, 8000);
p0 = mm_malloc(100);  // and 3 more of this size
p4 = mm_malloc(100);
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

// A mistake that is graded in full. The edit marks the line that is to blame, if one is, with
// "/*!*/".
struct Charge {
  const char* from;
  const char* to;
  const char* cause;
  double least;  // The marks that it costs.
  double most;
  const char* only_check = nullptr;
};

const std::vector<Charge> kCharges = {
    // Corners.
    {"  struct header h, other;",
     "struct header h, other;\nif (!ptr) *(volatile int*)ptr = 0; /*!*/", "stray-pointer", 0.5, 6,
     "contract/stray-pointers"},
    {"size == 0 || size > limit", "size == 0", "too-large", 0.5, 6},
    {"  if (new_size == 0) {", "if (new_size == 0) return ptr; /*!*/\nif (0) {",
     "realloc-null-or-zero", 0.5, 6, "contract/realloc-null-and-zero"},
    // Bad calls that lose room.
    {"  struct header h, other;",
     "struct header h, other;\nif (load((uintptr_t)ptr - (uintptr_t)base - UNIT, &h) && h.state == "
     "FREE)\nstore(&h, QUARANTINED); /*!*/",
     "double-free", 0.5, 6, "contract/double-free"},
    {"  if (size == 0 || size > limit)",
     "if (size > limit && limit > 9000) mm_malloc(1); /*!*/\nif (size == 0 || size > limit)",
     "too-large", 0.5, 6},
    // Outside the heap, on each side.
    {"  base = heap;", "base = heap;\npattern[0] = *(volatile uint8_t*)(heap - 1); /*!*/",
     "outside-heap", 1, 6, "contract/inside-heap"},
    {"  base = heap;", "base = heap;\nheap[heap_size] = 0; /*!*/", "outside-heap", 1, 6,
     "contract/inside-heap"},
    // Damage.
    {"if (load(offset, h)) return 1;", "return load(offset, h);", "containment", 1, 6,
     "storms/containment"},
    {"if (h.state != FREE || h.span < span) continue;",
     "if (h.state == WRITING) h.state = FREE; /*!*/\nif (h.state != FREE || h.span < span) "
     "continue;",
     "half-written-reused", 1, 6},
    {" && h->payload_sum == checksum(payload(h), h->size)", "", "damage-unnoticed", 15, 28},
    // A refusal is named as one, whichever check meets it.
    {"  store(&h, WRITING);", "if (h.size % 100 == 70) return -1; /*!*/\nstore(&h, WRITING);",
     "refused-write", 0.5, 10},
    // One stale checksum, from which overlaps and lost space follow.
    {"  seal(&moved, WRITTEN);", "(void)moved; /* no seal */", "refused-after-realloc", 5, 30},
    // A fault under one condition does not fail the checks that only come across it.
    {"    h.size = size;",
     "if (load(h.offset, &h) && h.span == span) __builtin_trap(); /*!*/\nh.span = span, h.size = "
     "size;",
     "crash-in-mm_malloc", 5, 30},
    {"    if (at == h.offset) merge(&other);",
     "if (at == h.offset && other.state == FREE && h.span > 2 * UNIT + h.size) __builtin_trap(); "
     "/*!*/\nif (at == h.offset) merge(&other);",
     "crash-in-mm_free", 5, 40},
    // Core behaviour.
    {"void* mm_realloc(", "void* unused(", "missing-mm_realloc", 30, 32},
    {"  if (ptr == NULL) return mm_malloc(new_size);", "return NULL;", "refused-realloc", 30, 32},
    {"if (low->state != FREE ||", "if (1 ||", "no-merging", 30, 31},
    {"if (h.state != FREE || h.span < span) continue;",
     "if (h.state == UNWRITTEN && h.span == span && size < 300) return payload(&h); /*!*/\nif "
     "(h.state != FREE || h.span < span) continue;",
     "overlap", 30, 60},
    {"  if (!open_block(ptr, &h)) return;\n", "return;", "space-not-reused", 40, 80},
};

TEST_CASE("one mistake is one finding, at a fair price, with the line that is to blame") {
  const Charge charge = GENERATE(from_range(kCharges));
  if (!storm::kCanWatchStores && std::string_view(charge.cause) == "half-written-reused") return;
  const Result result = mark(edited(charge.from, charge.to));
  INFO(charge.to << "\n" << failures(result));
  CHECK(100 - result.score >= charge.least);
  CHECK(100 - result.score <= charge.most);
  const bool has_marked_line = std::string_view(charge.to).find("/*!*/") != std::string_view::npos;
  for (const Check& check : result.checks) {
    if (check.marks_lost() == 0) continue;
    INFO(check.name);
    CHECK(check.cause == charge.cause);
    CHECK((!check.title.empty() && !check.hint.empty() && !check.lines.empty()));
    if (charge.only_check != nullptr) CHECK(check.name == charge.only_check);
    if (has_marked_line) {
      CHECK(std::ranges::any_of(
          check.lines, [](const BlamedLine& line) { return line.text.ends_with("/*!*/"); }));
    }
  }
}

TEST_CASE("no fault in mm_realloc costs more than having none") {
  static const double without = mark(edited("void* mm_realloc(", "void* unused(")).score;
  const std::string fault = GENERATE("return *(void* volatile*)8;", "return base + UNIT;",
                                     "(void)*(volatile uint8_t*)(base - 1); return NULL;");
  CHECK(mark(edited("  if (ptr == NULL) return mm_malloc(new_size);", fault)).score >= without);
}

TEST_CASE("the marks for storms follow survival") {
  const auto storms = [](const std::string& source) { return mark(source, {"storms"}); };
  // Each keeps its data safe, but gives up on more of the heap than the one before.
  Result contains = storms(sample("right-detects"));
  const Result stops_at_bad_header =
      storms(edited("if (load(offset, h)) return 1;", "return load(offset, h);"));
  Result gives_up = storms(edited("store(h, QUARANTINED);", "limit = 0;"));
  CHECK(contains.find("storms/survival")->credit == 1);
  CHECK(gives_up.find("storms/survival")->credit == 0);
  CHECK(gives_up.score < stops_at_bad_header.score - 20);
  CHECK(stops_at_bad_header.score < contains.score);
}

TEST_CASE("an mm_read that refuses everything earns nothing for refusing") {
  const Result result =
      mark(edited("  memcpy(buf, payload(&h) + offset, len);", "return -1;"),
           {"contract/read-bounds", "contract/use-after-free", "storms", "brownouts"});
  CHECK(result.score == 0);
}

TEST_CASE("a hang gets the line of its loop") {
  Result result = mark(edited("  store(&h, WRITING);", "while (len > 0) offset++;"),
                       {"contract/partial-write"});
  const Check& check = *result.find("contract/partial-write");
  CHECK(check.cause == "hang-in-mm_write");
  REQUIRE_FALSE(check.lines.empty());
  CHECK(check.lines[0].text == "while (len > 0) offset++;");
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
