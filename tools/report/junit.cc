#include "tools/report/junit.h"

#include <pugixml.hpp>
#include <sstream>
#include <utility>

#include "support/text/text.h"
#include "tools/grader/result.h"
#include "tools/report/findings.h"
#include "tools/report/text.h"

namespace buddylab {
namespace {

// XML cannot hold control characters or bytes that are not UTF-8, so those are spelt out.
void set(pugi::xml_node node, const char* attribute, std::string_view text) {
  node.append_attribute(attribute) = printable(text).c_str();
}

// Bazel reads a time without a decimal point as milliseconds.
constexpr char kNoTime[] = "0.0";

pugi::xml_node add_suite(pugi::xml_node parent, const GroupMarks& group, std::size_t errors) {
  pugi::xml_node suite = parent.append_child("testsuite");
  set(suite, "name", group.name);
  set(suite, "tests", std::to_string(group.checks));
  set(suite, "failures", std::to_string(group.failed));
  set(suite, "errors", std::to_string(errors));
  set(suite, "skipped", std::to_string(group.skipped));
  set(suite, "time", kNoTime);
  pugi::xml_node properties = suite.append_child("properties");
  for (const auto& [name, marks] :
       {std::pair("score", group.score), {"max_score", group.max_score}}) {
    const pugi::xml_node property = properties.append_child("property");
    set(property, "name", name);
    set(property, "value", format_marks(marks));
  }
  return suite;
}

pugi::xml_node add_case(pugi::xml_node suite, std::string_view group, std::string_view name) {
  const pugi::xml_node test = suite.append_child("testcase");
  set(test, "classname", group);
  set(test, "name", name);
  set(test, "time", kNoTime);
  return test;
}

void add_problem(pugi::xml_node test, const char* tag, std::string_view summary,
                 std::string_view details) {
  const pugi::xml_node problem = test.append_child(tag);
  set(problem, "message", summary.substr(0, summary.find('\n')));
  problem.text() = printable(details).c_str();
}

void add_group(pugi::xml_node suites, const Result& result, const GroupMarks& group) {
  const pugi::xml_node suite = add_suite(suites, group, 0);
  for (const Check& check : result.checks) {
    if (check.group != group.name) continue;
    const pugi::xml_node test = add_case(suite, check.group, check.name);
    if (check.verdict == Verdict::kFail)
      add_problem(test, "failure", check.observed, render_failure(check));
    if (check.verdict == Verdict::kSkip) add_problem(test, "skipped", check.observed, "");
  }
}

}  // namespace

std::string render_junit(const Result& result) {
  pugi::xml_document document;
  const pugi::xml_node declaration = document.append_child(pugi::node_declaration);
  set(declaration, "version", "1.0");
  set(declaration, "encoding", "UTF-8");
  const pugi::xml_node suites = document.append_child("testsuites");
  set(suites, "name", result.assignment);
  if (result.status == Status::kGraded) {
    for (const GroupMarks& group : marks_by_group(result)) add_group(suites, result, group);
  } else {
    const bool is_grader_error = result.status == Status::kGraderError;
    const GroupMarks build{.name = "build",
                           .max_score = result.max_score,
                           .checks = 1,
                           .failed = is_grader_error ? 0U : 1U};
    const pugi::xml_node test = add_case(add_suite(suites, build, is_grader_error ? 1 : 0), "build",
                                         name_of(result.status));
    add_problem(test, is_grader_error ? "error" : "failure", result.message, result.message);
  }
  std::ostringstream out;
  document.save(out, "  ");
  return out.str();
}

}  // namespace buddylab
