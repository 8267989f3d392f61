// A header that is precompiled cannot use #pragma once.
#ifndef BUDDYLAB_TESTS_CATCH_H
#define BUDDYLAB_TESTS_CATCH_H

// Catch2, in whichever version is installed. The tests use the names of version 2.

#if __has_include(<catch2/catch_all.hpp>)
#include <catch2/catch_all.hpp>

namespace Catch {
using Matchers::EndsWith;
using Matchers::Equals;
using Matchers::Matches;
using Matchers::Predicate;
using Matchers::StartsWith;
inline auto Contains(const std::string& text) { return Matchers::ContainsSubstring(text); }
}  // namespace Catch
using Catch::Approx;
#else
#include <catch2/catch.hpp>
#endif

#endif  // BUDDYLAB_TESTS_CATCH_H
