#include <algorithm>
#include <string>
#include <vector>

#include "support/text/text.h"
#include "tests/catch.h"
#include "tests/samples/adapted/adapted.h"
#include "tests/tools/grading.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric/score.h"
#include "tools/report/findings.h"
#include "tools/report/formats.h"
#include "tools/report/json.h"
#include "tools/report/text.h"

namespace buddylab {
namespace {

using Catch::Contains;

Submission list_allocator(const std::string& from, const std::string& to,
                          const std::string& more = "") {
  return {.files = {{"mm.c", adapted_samples().at("malloc_lab/mm.c") + more},
                    {"list.h", replaced(adapted_samples().at("shared/list.h"), from, to)}}};
}

Course short_lab(const std::string& rubric = "") {
  return with_only(course_of("malloc-lab", {{"rubric.toml", rubric}}), {"basic/", "random/frees"});
}

const std::string kFooter = "((size_t*)after(block))[-1] = block->tag;";

TEST_CASE(
    "the first finding names the spoilt word, and leads with a write of the call that spoilt it") {
  const auto [from, to, cause, line] =
      GENERATE(table<std::string, std::string, std::string, std::string>({
          {"if (holes != NULL) holes->previous = block;", "", "spoilt-link", "holes"},
          {"size += take_from_list(block);", "size += take_from_list(block) + UNIT;", "spoilt-size",
           "block->tag = size | is_live;"},
          {"size += take_from_list(after(block));", "size += size_of(after(block));", "spoilt-link",
           "block->"},
      }));
  CAPTURE(from);
  const Result result = grade_with(short_lab(), list_allocator(from, to));
  const Check& check = *findings(result).at(0).example;
  CHECK(check.cause == cause);
  CHECK_THAT(check.hint, Contains("During `") && Contains(", called from line "));
  CHECK_THAT(check.lines.at(0).text, Contains(line));
  CHECK_THAT(render_text(result), Contains("your heap after `"));
}

TEST_CASE("an edit that only turns off freeing is not offered as a cure") {
  const Result result =
      grade(short_lab(), list_allocator("if (holes != NULL) holes->previous = block;", ""),
            test_sandbox(), {.quick = true});
  for (const BlamedLine& line : findings(result).at(0).example->lines)
    CHECK_THAT(line.why, !Contains("A small change"));
}

TEST_CASE("a warning that many lines get puts none of them before the write") {
  Submission submission = list_allocator("if (holes != NULL) holes->previous = block;", "");
  std::string& code = submission.files.at("list.h");
  for (const std::string head :
       {"size += take_from_list(block);", "size += take_from_list(after(block));",
        "block->tag = size | is_live;"})
    code = replaced(code, head, std::string("(void)(size & 1 == 2), ").append(head));
  const Result result = grade_with(short_lab("[compiler]\nc_flags = ['-Wall']\n"), submission);
  CHECK_THAT(findings(result).at(0).example->lines.at(0).text, Contains("holes"));
}

TEST_CASE("a picture has the blocks, the break, and each word with the line that wrote it") {
  const Result result =
      grade_with(short_lab(), list_allocator("if (holes != NULL) holes->previous = block;", ""));
  const HeapPicture& picture = findings(result).at(0).example->picture.value();
  CHECK(picture.steps.at(0).heap_end == 8);
  CHECK(picture.blocks.at(0).name == "block a");
  CHECK(picture.blocks.at(0).offset == 8);
  const auto head = std::ranges::find_if(picture.words, [](const HeapPicture::Word& word) {
    return word.variable == "holes" && word.is_link;
  });
  REQUIRE(head != picture.words.end());
  const HeapPicture::Line& writer = picture.writers.at(head->writer).stack.at(0);
  CHECK_THAT(std::string(split_lines(result.sources.at(writer.file)).at(writer.line - 1)),
             Contains("holes = block"));
  CHECK(render_json(parse_result(render_json(result)).value()) == render_json(result));
}

TEST_CASE("a student's own checker is asked after each call, whatever its convention") {
  const std::string is_unanswered = "holes && holes->next && holes->next->previous != holes";
  const auto [checker, deed] = GENERATE_COPY(table<std::string, std::string>({
      {"int mm_check(void) { return !(" + is_unanswered + "); }", "it returns 0."},
      {"static void mm_checkheap(int verbose) { if (" + is_unanswered + ") puts(\"bad link\"); }",
       "it says \"bad link\"."},
      {"void check_heap(void) { if (" + is_unanswered + ") __builtin_trap(); }",
       "it does not return."},
  }));
  const Result result =
      grade_with(short_lab(), list_allocator("if (holes != NULL) holes->previous = block;", "",
                                             "#include <stdio.h>\n" + checker + "\n"));
  CHECK_THAT(findings(result).at(0).example->hint,
             Contains(" first objects after `") && Contains(deed));
}

TEST_CASE("an undisclosed check leaves no picture, trail or source in any report") {
  const Result full = grade_with(short_lab("disclose = 'verdict'\n"), list_allocator(kFooter, ""));
  REQUIRE_THAT(render_json(full), Contains("\"picture\"") && Contains("During `"));
  for (const std::string& format : format_names()) {
    CHECK_THAT(render(disclose(full), format, {.verbose = true}),
               !Contains("\"writers\"") && !Contains("During `") && !Contains("take_from_list"));
  }
}

TEST_CASE("a warning is shown whole beside its line, which comes first") {
  const Submission submission =
      list_allocator("(after(block)->tag & 1) == 0) size", "after(block)->tag | 1 == 0) size");
  const Result result = grade_with(short_lab("[compiler]\nc_flags = ['-Wall']\n"), submission);
  const BlamedLine& line = findings(result).at(0).example->lines.at(0);
  CHECK_THAT(line.text, Contains("| 1 == 0"));
  CHECK_THAT(line.warning, Contains("suggest parentheses") && Contains("[-Wparentheses]"));
}

}  // namespace
}  // namespace buddylab
