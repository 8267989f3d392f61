#pragma once

#include <string>

#include "tools/grader/course.h"
#include "tools/grader/grade.h"

// What the tests of the grader share.
namespace buddylab {

const Sandbox& test_sandbox();

// A buddy course of these files, with no random checks, so that it is quick. `rubric` is added to.
Course small_course(Files suite = {}, const std::string& rubric = "");

// The standalone right answer.
const std::string& right_source();

// A sample from tests/samples/buddy.
Submission sample(const std::string& name);

// A right allocator whose malloc first runs these statements.
Submission doing_in_malloc(const std::string& statements, const std::string& prelude = "");

Result grade_quickly(const Submission& submission, const Course& course = small_course());

// The names of the checks that failed, between spaces, or the status if it was not graded.
std::string failures(const Result& result);

}  // namespace buddylab
