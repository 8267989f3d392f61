#include "golden/trace.h"

#include <catch2/catch.hpp>

#include "golden/text.h"

namespace buddylab {
namespace {

const std::string kClean =
    "init 15 12\na = malloc 8000\nb = realloc a 100\nfree b+1\nlimit 0\nlimit off\nmalloc 1\nfree "
    "null\ninfo\n";

TEST_CASE("a trace reads the same however it was typed") {
  const Trace trace = parse_trace(
      "# Two\n#  lines\n\nINIT\t15  12 # why\r\na=Malloc8000\r\n\tb =REALLOC a\u00A0100 \rfree b + "
      "0x1\nlimit0\nLimit OFF\nmalloc 01\nFree NULL\ninfo",
      "t");
  CHECK(format_trace(trace) == kClean);
  CHECK(trace.description == "Two lines");
  CHECK(trace.steps[2].line == 6);
}

TEST_CASE("a trace reads the same however it was saved") {
  const Encoding encoding =
      GENERATE(Encoding::kUtf8Bom, Encoding::kUtf16Le, Encoding::kUtf16Be, Encoding::kUtf32Le,
               Encoding::kUtf32Be, Encoding::kWindows1252);
  const Trace trace = parse_trace(from_utf8("# café – €\n" + kClean, encoding), "t");
  CHECK(format_trace(trace) == kClean);
  CHECK(trace.description == "café – €");
}

TEST_CASE("UTF-16 is known without its mark, and keeps surrogate pairs") {
  CHECK(decode_text(from_utf8("a smile 😀\n", Encoding::kUtf16Le).substr(2)) == "a smile 😀\n");
}

TEST_CASE("a malformed trace is refused with its line and the cause") {
  const auto [text, message] = GENERATE(table<std::string, std::string>({
      {"", "t:1: the trace has no init step"},
      {"malloc 1", "t:1: init must come before"},
      {"init 4 2\ninit 4 2", "t:2: a trace may have only one init"},
      {"init 4", "t:1: expected min_size, but the line ends"},
      {"init 256 2", "t:1: 256 is too large: the most is 255"},
      {"init 4 2\n\nmaloc 1",
       "t:3: expected init, malloc, free, realloc, limit or info, found \"maloc 1\""},
      {"init 4 2\nmalloc -1", "t:2: expected a size, found \"-1\""},
      {"init 4 2\nmalloc 8k", "t:2: expected a size, found \"8k\""},
      {"init 4 2\nmalloc 1,000", "t:2: expected the end of the line"},
      {"init 4 2\nmalloc 4294967296", "t:2: 4294967296 is too large"},
      {"init 4 2\nfree a", "t:2: \"a\" has not been given a value"},
      {"init 4 2\na = realloc a 1", "t:2: \"a\" has not been given a value"},
      {"init 4 2\nnull = malloc 1", "t:2: \"null\" cannot be the name"},
      {"init 4 2\na = free null", "t:2: only malloc and realloc return"},
      {"init 4 2\nfree 12", "t:2: expected a pointer"},
  }));
  CHECK_THROWS_WITH(parse_trace(text, "t"), Catch::StartsWith(message));
}

TEST_CASE("printable text spells out what a terminal or a parser would choke on") {
  CHECK(printable(std::string("a\0\x1B[2J\xFF\u009B\u202Eé\n", 15)) ==
        "a\\x00\\x1b[2J\\xff\\xc2\\x9b\\xe2\\x80\\xaeé\n");
  CHECK(excerpt("start" + std::string(100, '-') + "end", 12) == "start---- [...] -end");
}

}  // namespace
}  // namespace buddylab
