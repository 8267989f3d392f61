#include "golden/trace/rep_parser.h"
#include "golden/trace/trace.h"
#include "support/files/files.h"
#include "support/files/temp_folder.h"
#include "support/text/encoding.h"
#include "tests/catch.h"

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

TEST_CASE("a .rep file becomes a trace") {
  CHECK(format_trace(parse_rep("\xEF\xBB\xBF"
                               "20000\r\n2\r\n7\r\n1\r\n\r\na 0 512\r\nr 9 8\r\nR\t0  40000\r\n"
                               "f 0\r\nf -1\r\nf 0\r\na 0 1\r\nr 0 0\r\nr 0 2",
                               "t")) ==
        "init 18 4\na = malloc 512\nb = realloc null 8\na = realloc a 40000\nfree a\nfree null\n"
        "free null\na = malloc 1\na = realloc a 0\na = realloc null 2\n");
  const TempFolder folder;
  write_file(folder / "lab.txt", "0\n1\n1\n1\na 0 5\n");
  CHECK(read_trace_or_rep(folder / "lab.txt").steps.at(1).size == 5);
}

TEST_CASE("a malformed .rep file gets its line and the cause") {
  const auto [text, message] = GENERATE(table<std::string, std::string>({
      {"", "t:1: the file ends inside its header"},
      {"1\n1\na 0 5\n", "t:3: expected one of the four numbers of the header, found \"a\""},
      {"1\n1\n1\n1\nm 0 5", "t:5: expected a, r or f, found \"m\""},
      {"1\n1\n1\n1\na -1 5", "t:5: expected an id, found \"-1\""},
      {"1\n1\n1\n1\na 0", "t:5: expected a size from 0 to 4294967295, but the line ends"},
      {"1\n1\n1\n1\nr 0 4294967296", "t:5: expected a size"},
      {"1\n1\n1\n1\nf 0 5", "t:5: expected the end of the line, found \"5\""},
  }));
  CHECK_THROWS_WITH(parse_rep(text, "t"), Catch::StartsWith(message));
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

}  // namespace
}  // namespace buddylab
