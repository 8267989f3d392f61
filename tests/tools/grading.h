#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/files/files.h"
#include "tools/grader/course.h"
#include "tools/grader/findings/failure.h"
#include "tools/grader/result.h"
#include "tools/report/findings.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/find/submission.h"

// What the tests of the grader share.
namespace buddylab {

const Sandbox& test_sandbox();

// A buddy course of these files, with no random checks, so that it is quick. `rubric` is added to.
Course small_course(Files suite = {}, const std::string& rubric = "");

// A built-in assignment, or with an empty name the one of the suite's assignment.toml.
Course course_of(const std::string& assignment, const Files& suite = {});

// This and grade_quickly() try no edits. Only the tests of those need them.
Result grade_with(const Course& course, const Submission& submission, bool quick = true);

// The course with only `build` and the checks whose names start with one of `starts`.
Course with_only(Course course, const std::vector<std::string>& starts);

// The files of tests/samples/buddy, the assignment's wrong allocators as wrong/NAME.c with the
// parts.h that they share, and example/virtual_alloc.c.
const Files& all_buddy_samples();

// The source of allocator/example.
const std::string& right_source();

// One of all_buddy_samples(), ready to grade.
Submission sample(const std::string& name);

// A right allocator whose malloc first runs these statements.
Submission doing_in_malloc(const std::string& statements, const std::string& prelude = "");

// `text` with the first `from` replaced. Throws if there is none.
std::string replaced(std::string text, std::string_view from, std::string_view to);

Result grade_quickly(const Submission& submission, const Course& course = small_course());

// These two run the checks with --quick, and leave out the slow part of explaining failures.
// The names of the checks that fail, between spaces.
std::string failing_checks(const Course& course, const Submission& submission);
// What is told of one check, which must fail, without the lines to blame.
Explanation explain_check(const Course& course, const Submission& submission,
                          const std::string& name);

// The findings of failed checks, without those of partial marks.
std::vector<Finding> failed_findings(const Result& result);

// The names of the checks that failed, between spaces, or the status if it was not graded.
std::string failures(const Result& result);

}  // namespace buddylab
